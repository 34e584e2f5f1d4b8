"""Everyday names for Bib-1 access points, and terms built from them."""

from __future__ import annotations

from collections.abc import Mapping

from zebrapy.query.oids import normalise_name
from zebrapy.query.rpn import USE, Attribute, Query, Term

USES: Mapping[str, int] = {
    "any": 1016,
    "title": 4,
    "series": 5,
    "author": 1003,
    "subject": 21,
    "year": 31,
    "isbn": 7,
    "issn": 8,
    "id": 12,
    "language": 54,
    "publisher": 1018,
    "place": 59,
    "note": 63,
}


def use_number(name: str) -> int | None:
    return USES.get(normalise_name(name))


def index_value(index: int | str) -> int | str:
    """What a use attribute says for an everyday name, a number, or an index's own name."""
    if isinstance(index, int):
        return index
    return int(index) if index.isascii() and index.isdigit() and len(index) < 19 else use_number(index) or index


def term(text: str | int, index: int | str | None = None, attributes: Mapping[int, int | str] | None = None) -> Query:
    """A query for `text` just as it is, so that nothing needs quoting. Join queries with `&`, `|` and `-`.

    `index` is an everyday name such as "title", a Bib-1 use number or an index's own name. `attributes` are further
    Bib-1 attributes by type: `{5: 1}` truncates on the right.
    """
    if not isinstance(text, str | int):
        raise TypeError(f"a term is text, not {type(text).__name__}")
    given = ({} if index is None else {USE: index_value(index)}) | dict(attributes or {})
    for kind, value in given.items():
        if not isinstance(kind, int) or not isinstance(value, int | str):
            raise TypeError(f"an attribute is a type number and a number or text, not {kind!r}: {value!r}")
    return Term(str(text), tuple(Attribute(kind, value) for kind, value in given.items()))
