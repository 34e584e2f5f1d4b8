"""Data that lives elsewhere: remote targets and SQL databases."""
