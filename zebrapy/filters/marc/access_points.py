"""Reads the built-in profiles, `profiles/*.fields`. The head of `marc21.fields` describes their form."""

from __future__ import annotations

import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from zebrapy.config.files import directives
from zebrapy.diagnostics import ConfigError
from zebrapy.filters.base import Targets
from zebrapy.filters.marc._rules import FieldRule, FieldRules
from zebrapy.text.identifiers import spellings

_LETTERS = b"abcdefghijklmnopqrstuvwxyz"
_MATERIALS = {
    b"t": b"manuscript",
    **dict.fromkeys((b"c", b"d"), b"score"),
    **dict.fromkeys((b"e", b"f"), b"map"),
    b"g": b"video",
    b"i": b"sound recording",
    b"j": b"music recording",
    b"k": b"picture",
    **dict.fromkeys((b"l", b"m"), b"computer file"),
    b"o": b"kit",
    b"p": b"mixed materials",
    b"r": b"object",
    **dict.fromkeys((b"x", b"y", b"z"), b"authority record"),
}
_TEXTS = {b"s": b"serial", b"i": b"serial", b"a": b"article", b"b": b"article"}


def material(type_and_level: bytes) -> bytes:
    """In words, what positions 6 and 7 of a leader say."""
    return _MATERIALS.get(type_and_level[:1]) or _TEXTS.get(type_and_level[1:2], b"book")


def year_in(text: str) -> str:
    """The first year in an imprint or a date, perhaps with digits unknown, as in 19uu."""
    return (
        found[0] if (found := re.search("(?<![0-9])[0-9]{2}[0-9u?-]{2}(?![0-9])|^[0-9]{4}(?=[0-9]{4})", text)) else ""
    )


def _other_spellings(text: bytes) -> bytes:
    return " ".join(spellings(text.decode(errors="replace"))).encode()


_CONVERSIONS: dict[str, Callable[[bytes], bytes | None]] = {
    "material": material,
    "year": lambda text: year_in(text.decode(errors="replace")).encode(),
    "spellings": _other_spellings,
}


def targets_named(indexes: str) -> Targets:
    """For a list such as "Title:wp,Any"."""
    named = (item.partition(":") for item in indexes.split(","))
    return Targets(tuple((name, kind) for name, _, kinds in named for kind in kinds or "w"))


class AccessPoints:
    def __init__(self, path: Path) -> None:
        self._targets: dict[str, Targets] = {}
        self._once: dict[str, int] = {}
        rules: dict[bytes, list[FieldRule]] = {}
        lines = list(directives(path))
        for line, words in lines:
            try:
                tags, codes, indexes, *options = words
                rule = self._rule(codes, indexes, options)
            except ValueError as problem:
                raise ConfigError(f"expected TAGS SUBFIELDS INDEXES [OPTION...]: {problem}", path, line) from None
            for tag in tags.split(","):
                rules.setdefault(tag.encode(), []).append(rule)
        self.entries = FieldRules(rules).entries
        self.registers = {pair for targets in self._targets.values() for pair in targets.registers}
        self.fingerprint = f"{zlib.crc32(repr([words for _, words in lines]).encode()):08x}"

    def _rule(self, codes: str, indexes: str, options: list[str]) -> FieldRule:
        if indexes not in self._targets:
            self._targets[indexes] = targets_named(indexes)
        settings: dict[str, Any] = {}
        codes, _, span = codes.partition("/")
        if span:
            first, _, last = span.partition("-")
            settings["span"] = (int(first), int(last or first) - int(first) + 1)
        for option in options:
            match option.partition("="):
                case ("each" | "shortened" | "longer", "", ""):
                    settings[option] = True
                case ("once", "", ""):
                    settings["once"] = self._once.setdefault(indexes, len(self._once))
                case ("filing", _, "" | "1" | "2" as indicator):
                    settings["filing"] = int(indicator or 0)
                case ("ind2", "=", value) if len(value) == 1:
                    settings["second_indicator"] = value.encode()
                case ("as", "=", name) if name in _CONVERSIONS:
                    settings["convert"] = _CONVERSIONS[name]
                case _:
                    raise ValueError(f"unknown option '{option}'")
        return FieldRule(self._targets[indexes], _LETTERS if codes == "*" else codes.encode(), **settings)
