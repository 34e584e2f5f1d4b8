"""Tokenising and folding."""
