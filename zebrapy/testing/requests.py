"""What a test target keeps of each request."""

from __future__ import annotations

from dataclasses import dataclass

from zebrapy.query.pqf import to_pqf
from zebrapy.query.rpn import Query
from zebrapy.z3950 import pdus

OPERATIONS: dict[type[pdus.Pdu], str] = {
    pdus.InitRequest: "init",
    pdus.SearchRequest: "search",
    pdus.PresentRequest: "present",
    pdus.ScanRequest: "scan",
    pdus.SortRequest: "sort",
    pdus.DeleteRequest: "delete",
    pdus.ExtendedRequest: "extended",
    pdus.Close: "close",
}


@dataclass(frozen=True)
class Request:
    """Fields that an operation does not have are None."""

    operation: str  # init, search, present, scan, sort, delete, extended or close
    query: str | None = None  # PQF, with attributes in rising order of type; CQL or CCL if Z39.50 carried that
    databases: tuple[str, ...] | None = None
    start: int | None = None  # of a Present, from 1
    number: int | None = None
    syntax: str | None = None
    elements: str | None = None
    user: str | None = None
    password: str | None = None
    protocol: str = "z39.50"  # or "http"


def describe(pdu: pdus.Pdu) -> Request:
    operation = OPERATIONS.get(type(pdu), type(pdu).__name__.lower())
    match pdu:
        case pdus.InitRequest():
            return Request(operation, user=pdu.user, password=pdu.password)
        case pdus.SearchRequest():
            return Request(operation, query_text(pdu.query), tuple(pdu.databases), syntax=pdu.syntax)
        case pdus.ScanRequest():
            return Request(operation, query_text(pdu.start), tuple(pdu.databases), number=pdu.number)
        case pdus.PresentRequest():
            elements = pdu.elements or pdu.schema
            return Request(operation, start=pdu.start, number=pdu.number, syntax=pdu.syntax, elements=elements)
    return Request(operation)


def query_text(query: object) -> str | None:
    # Clients put attributes on the wire in any order; YAZ reverses them.
    if isinstance(query, Query):
        return to_pqf(query, by_type=True)
    return query.text if isinstance(query, pdus.TextQuery) else None
