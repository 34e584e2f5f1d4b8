from collections.abc import Iterable

from zebrapy.query.source import IndexTerm, LeafCount
from zebrapy.z3950.charsets import Charset

def octet_record(database: str, syntax: bytes, data: bytes) -> bytes:
    """A NamePlusRecord. `syntax` is an encoded object identifier."""

def scan_entries(terms: Iterable[IndexTerm], charset: Charset) -> bytes: ...
def search_report(identifier: bytes, counts: Iterable[LeafCount], charset: Charset) -> bytes:
    """SearchResult-1 as one unit of OtherInformation."""
