"""Stored records into record syntaxes."""
