"""Lets the general `.abs` rules and GRS retrieval work on a MARC record."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from zebrapy.filters.base import Entry
from zebrapy.filters.grs.entries import Extractor
from zebrapy.filters.grs.profile import Profiles
from zebrapy.filters.grs.tree import Node

if TYPE_CHECKING:
    from zebrapy.filters.installation import Installation

Field: TypeAlias = tuple[str, str] | tuple[str, str, Sequence[tuple[str, str]]]  # tag, and text or indicators

MARCXML = "http://www.loc.gov/MARC21/slim"


class MarcRules:
    """With `xml_shape` the tree is MARCXML; without, its elements are named by tag, indicators and subfield code."""

    def __init__(self, abs_name: str, installation: Installation, xml_shape: bool) -> None:
        self._name, self._xml_shape = abs_name.removesuffix(".abs"), xml_shape
        self.profile = Profiles(installation.settings).named(self._name)
        self._extractor = Extractor(self.profile)

    def entries(self, leader: str, fields: Iterable[Field]) -> list[Entry]:
        return self._extractor.entries(self.tree(leader, fields))

    def tree(self, leader: str, fields: Iterable[Field]) -> Node:
        return _as_marcxml(leader, fields) if self._xml_shape else _as_tags(self._name, leader, fields)


def _as_marcxml(leader: str, fields: Iterable[Field]) -> Node:
    root = Node("record", {"xmlns": MARCXML})
    root.add("leader", leader)
    for field in fields:
        if len(field) == 2:
            root.add("controlfield", field[1], tag=field[0])
        else:
            indicators = {f"ind{number}": indicator for number, indicator in enumerate(field[1], 1)}
            parent = root.add("datafield", None, tag=field[0], **indicators)
            for code, text in field[2]:
                parent.add("subfield", text, code=code)
    return root


def _as_tags(name: str, leader: str, fields: Iterable[Field]) -> Node:
    root = Node(name, leader=leader)
    for field in fields:
        if len(field) == 2:
            root.add(*field)
        else:
            parent = root.add(field[0]).add(field[1])
            for code, text in field[2]:
                parent.add(code, text)
    return root
