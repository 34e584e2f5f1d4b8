"""Bytes into records, and records into index entries."""
