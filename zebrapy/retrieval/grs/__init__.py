"""Delivers records of the GRS filters."""
