"""Index entries into registers."""
