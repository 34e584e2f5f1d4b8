"""The index on disk. No other package knows LMDB."""
