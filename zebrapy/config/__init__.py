"""The file formats of settings."""
