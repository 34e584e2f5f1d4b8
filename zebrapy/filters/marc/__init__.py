"""MARC records: their containers, character sets and access points."""
