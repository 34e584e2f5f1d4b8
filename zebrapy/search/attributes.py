"""What the attributes of a leaf ask for, checked against what can be done."""

from __future__ import annotations

from enum import IntEnum
from typing import Literal, NamedTuple

from zebrapy.diagnostics import Bib1, Diagnostic
from zebrapy.query.oids import BIB1
from zebrapy.query.rpn import COMPLETENESS, POSITION, RELATION, STRUCTURE, TRUNCATION, USE, Attribute

SORT, TERM_SET, WEIGHT, REFERENCE, LEAF_LIMIT, QUERY_LIMIT, TERM_LIMIT, IGNORE_UNINDEXED = range(7, 15)
DEFAULT_WEIGHT = 34
LOCAL_NUMBER = 107

Join = Literal["phrase", "and", "or"]


class Relation(IntEnum):
    LESS = 1
    AT_MOST = 2
    EQUAL = 3
    AT_LEAST = 4
    GREATER = 5
    NOT_EQUAL = 6
    RELEVANCE = 102
    ALWAYS = 103
    WITHIN = 104


class Truncation(IntEnum):
    RIGHT = 1
    LEFT = 2
    BOTH = 3
    NONE = 100
    HASH = 101
    REGEX = 102
    FUZZY = 103
    Z39_58 = 104
    WILDCARDS = 105


ORDERING = frozenset({Relation.LESS, Relation.AT_MOST, Relation.AT_LEAST, Relation.GREATER, Relation.WITHIN})

_REGISTER_TYPES = {3: "0", 4: "y", 5: "d", 104: "u", 109: "n"}
_JOINS: dict[int | str, Join] = {6: "and", 105: "or", 106: "or"}
_STRUCTURES = frozenset([*range(1, 7), *range(100, 110)])  # those that are not named above are phrases


class Request(NamedTuple):
    use: int | str | None
    use_set: str
    kind: str  # the register type
    join: Join
    unknown_structure: int | None
    relation: Relation
    truncation: Truncation
    first_in_field: bool
    by_number: bool  # the term is a record's number
    sort: int  # 1 ascending, 2 descending, 0 for an ordinary leaf
    result_set: str | None
    weight: int
    reference: str | None
    leaf_limit: int | None
    query_limit: int | None
    term_limit: int | None
    ignore_unindexed: bool


def _choice(value: int | str, allowed: type[Relation | Truncation] | range, code: Bib1) -> int:
    if isinstance(value, str) or value not in list(allowed):
        raise Diagnostic(code, value)
    return value


def _count(values: dict[int, int | str], type: int) -> int | None:
    value = values.get(type)
    if isinstance(value, str) or (value is not None and not 0 <= value < 2**31):
        raise Diagnostic(Bib1.UNSUPPORTED_ATTRIBUTE, f"{type}={value}")
    return value


def _register_type(structure: int | str, complete: bool) -> str:
    if isinstance(structure, str) and len(structure) == 1:
        return structure
    if isinstance(structure, int) and structure in _REGISTER_TYPES:
        return _REGISTER_TYPES[structure]
    if isinstance(structure, str):
        raise Diagnostic(Bib1.UNSUPPORTED_STRUCTURE_ATTRIBUTE, structure)
    return "p" if complete else "w"


def read_attributes(attributes: tuple[Attribute, ...]) -> Request:
    values = {attribute.type: attribute.value for attribute in reversed(attributes)}
    for type in values:
        if not USE <= type <= IGNORE_UNINDEXED:
            raise Diagnostic(Bib1.UNSUPPORTED_ATTRIBUTE_TYPE, type)
    relation = Relation(_choice(values.get(RELATION, 3), Relation, Bib1.UNSUPPORTED_RELATION_ATTRIBUTE))
    position = _choice(values.get(POSITION, 3), range(1, 4), Bib1.UNSUPPORTED_POSITION_ATTRIBUTE)
    truncation = Truncation(_choice(values.get(TRUNCATION, 100), Truncation, Bib1.UNSUPPORTED_TRUNCATION_ATTRIBUTE))
    completeness = _choice(values.get(COMPLETENESS, 1), range(1, 4), Bib1.UNSUPPORTED_COMPLETENESS_ATTRIBUTE)
    structure = values.get(STRUCTURE, 1)
    if relation in ORDERING and truncation != Truncation.NONE:
        raise Diagnostic(Bib1.UNSUPPORTED_ATTRIBUTE_COMBINATION, f"relation {relation} with truncation {truncation}")
    if values.get(SORT, 1) not in (1, 2):
        raise Diagnostic(Bib1.ILLEGAL_SORT_RELATION, values[SORT])
    kind, weight = _register_type(structure, completeness > 1), _count(values, WEIGHT)
    return Request(
        use=values.get(USE),
        use_set=next((attribute.set for attribute in attributes if attribute.type == USE), BIB1),
        kind=kind,
        join=_JOINS.get(structure, "phrase"),
        unknown_structure=structure if isinstance(structure, int) and structure not in _STRUCTURES else None,
        relation=relation,
        truncation=truncation,
        first_in_field=position != 3,
        by_number=structure == LOCAL_NUMBER,
        sort=int(values.get(SORT, 0)),
        result_set=str(values[TERM_SET]) if TERM_SET in values else None,
        weight=DEFAULT_WEIGHT if weight is None else weight,
        reference=str(values[REFERENCE]) if REFERENCE in values else None,
        leaf_limit=_count(values, LEAF_LIMIT),
        query_limit=_count(values, QUERY_LIMIT),
        term_limit=_count(values, TERM_LIMIT),
        ignore_unindexed=bool(_count(values, IGNORE_UNINDEXED)),
    )
