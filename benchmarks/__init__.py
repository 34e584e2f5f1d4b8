"""Measures zebrapy beside Zebra and other engines. `python -m benchmarks` runs it all, and writes the page."""
