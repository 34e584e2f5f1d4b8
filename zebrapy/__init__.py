"""An embedded search engine for library catalogues that speaks Z39.50 and SRU."""

__version__ = "0.1.0"
