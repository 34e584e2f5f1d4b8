"""The many shapes in which callers have their records."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from zebrapy.catalog.records import Record
from zebrapy.diagnostics import InputError

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

    import pymarc
    from lxml.etree import _Element

# Checked by type checkers only: a caller who has no pymarc record or XML element must not pay for their imports.
One: TypeAlias = "bytes | str | os.PathLike[str] | IO[Any] | Mapping[str, object] | Record | pymarc.Record"
Records: TypeAlias = "One | Element | _Element | Iterable[Records]"


def each(records: object) -> Iterator[object]:
    """Flatten collections, lazily, into files, streams, bytes and single records."""
    single = (bytes, bytearray, memoryview, str, os.PathLike, Mapping, Record)
    if isinstance(records, single) or is_pymarc(records) or is_xml(records) or hasattr(records, "read"):
        yield records
    elif isinstance(records, Iterable):
        for item in records:
            yield from each(item)
    else:
        hint = "; pymarc's readers give None for a damaged record" if records is None else ""
        raise TypeError(f"records are bytes, files, XML, dictionaries or pymarc records, not {records!r:.40}{hint}")


def is_pymarc(item: object) -> bool:
    return "pymarc" in sys.modules and isinstance(item, sys.modules["pymarc"].Record)


def is_xml(item: object) -> bool:
    return (hasattr(item, "tag") and hasattr(item, "iterfind")) or hasattr(item, "getroot")


def xml_bytes(item: Any) -> bytes:
    element = item.getroot() if hasattr(item, "getroot") else item
    library = "lxml.etree" if hasattr(element, "nsmap") else "xml.etree.ElementTree"
    text: str = sys.modules[library].tostring(element, encoding="unicode")
    return text.encode()


def is_content(text: str) -> bool:
    """Whether a string holds records rather than the name of a file."""
    return text.lstrip("\ufeff \t\r\n").startswith(("<", "{", "[{", "=LDR")) or "\n" in text or "\x1e" in text


def content_bytes(text: str) -> bytes:
    """As UTF-8, whatever an XML declaration says of the file that the text once was."""
    text = text.lstrip("\ufeff \t\r\n")
    try:
        return (text[text.find("?>") + 2 :] if text.startswith("<?xml ") else text).encode()
    except UnicodeEncodeError as error:
        raise InputError(f"the text is not valid Unicode at offset {error.start}") from None
