"""The catalogue: one object that updates, searches and fetches."""
