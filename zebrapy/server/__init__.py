"""Sockets, sessions, SRU and the search page."""
