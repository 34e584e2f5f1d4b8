"""A live SQL database as a read-only source, described by a mapping file."""
