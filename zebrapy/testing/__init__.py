"""A local Z39.50 and SRU target for tests."""
