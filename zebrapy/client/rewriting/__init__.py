"""Rewriting a query that a target refuses into the nearest one that it takes, after Khokhlov."""
