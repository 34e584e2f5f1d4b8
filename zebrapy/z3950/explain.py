"""Records of the Explain syntax, each as one tree that gives both its BER and its readable forms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from zebrapy.z3950 import _ber, ber

CATEGORIES = ("CategoryList", "TargetInfo", "DatabaseInfo", "AttributeDetails")


class Oid(str):
    __slots__ = ()


class Field(NamedTuple):
    """A field with no name is a level that only the ASN.1 has."""

    name: str
    tag: int
    value: str | int | tuple[Field, ...] | None


def encode(field: Field) -> bytes:
    _, tag, value = field
    if isinstance(value, tuple):
        return _ber.constructed(tag, *map(encode, value))
    if isinstance(value, bool):
        return _ber.boolean(tag, value)
    if isinstance(value, int):
        return _ber.integer(tag, value)
    if value is None:
        return _ber.primitive(tag, b"")
    return _ber.oid(tag, value) if isinstance(value, Oid) else _ber.text(tag, value)


def category_list() -> Field:
    entries = (_group("category", ber.SEQUENCE, Field("name", 1, name)) for name in CATEGORIES)
    return _group("categoryList", 100, _group("categories", 1, *entries))


def target_info(name: str, description: str, result_sets: int, terms: int, attribute_sets: Iterable[str]) -> Field:
    return _group(
        "targetInfo",
        0,
        Field("name", 1, name),
        Field("namedResultSets", 4, True),
        Field("multipleDBSearch", 5, True),
        Field("maxResultSets", 6, result_sets),
        Field("maxTerms", 8, terms),
        _human("description", 12, description),
        _access_info(19, attribute_sets, ()),
    )


def database_info(
    name: str, records: int, attribute_sets: Iterable[str], syntaxes: Iterable[str], is_explain: bool = False
) -> Field:
    return _group(
        "databaseInfo",
        1,
        Field("name", 1, name),
        *([Field("explainDatabase", 2, None)] if is_explain else []),
        Field("userFee", 5, False),
        Field("available", 6, True),
        _group("recordCount", 14, Field("recordCountActual", 0, records)),
        _access_info(29, attribute_sets, syntaxes),
    )


def attribute_details(database: str, sets: Mapping[str, Mapping[int, Sequence[tuple[int | str, str]]]]) -> Field:
    """`sets` holds each value and its description, by attribute set and type."""
    details = (
        _group(
            "attributeSetDetails",
            ber.SEQUENCE,
            Field("oid", 0, Oid(oid)),
            _group("attributesByType", 1, *(_attribute_type(type, values) for type, values in types.items())),
        )
        for oid, types in sets.items()
    )
    return _group("attributeDetails", 8, Field("name", 1, database), _group("attributesBySet", 2, *details))


def _attribute_type(type: int, values: Sequence[tuple[int | str, str]]) -> Field:
    entries = (
        _group(
            "attributeValue",
            ber.SEQUENCE,
            _group("value", 0, Field("string", 1, value) if isinstance(value, str) else Field("numeric", 2, value)),
            _human("description", 1, description),
        )
        for value, description in values
    )
    return _group("attributeTypeDetails", ber.SEQUENCE, Field("type", 0, type), _group("attributeValues", 2, *entries))


def _access_info(tag: int, attribute_sets: Iterable[str], syntaxes: Iterable[str]) -> Field:
    lists = (
        _group(name, number, *(Field("oid", ber.OID, Oid(oid)) for oid in oids))
        for name, number, oids in (("attributeSetIds", 2, attribute_sets), ("recordSyntaxes", 4, syntaxes))
    )
    units = _group("unitSystems", 11, Field("string", ber.STRING, "ISO"))
    return _group("accessInfo", tag, *(field for field in lists if field.value), units)


def _human(name: str, tag: int, text: str) -> Field:
    return _group(name, tag, _group("", ber.SEQUENCE, Field("", 1, text)))


def _group(name: str, tag: int, *fields: Field) -> Field:
    return Field(name, tag, fields)
