"""What one client may ask of a server."""

from __future__ import annotations

from typing import NamedTuple

from zebrapy.z3950.pdus import DEFAULT_MESSAGE_SIZE


class Limits(NamedTuple):
    message_size: int = DEFAULT_MESSAGE_SIZE  # of a response, and of a record in it
    request_size: int = 16 * 1024 * 1024
    idle_seconds: float = 3600
    stall_seconds: float = 60  # to send Init, to finish a request once begun, and to take any part of a response
    query_seconds: float = 30
    result_sets: int = 500
    connections: int = 1000
    scan_terms: int = 10_000
