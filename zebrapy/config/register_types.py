"""Reads an `.idx` file: the register types, and how the text of each is analysed."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import Any, NamedTuple

from zebrapy.config.files import directives
from zebrapy.diagnostics import ConfigError

_SWITCHES = {
    "completeness": "complete",
    "position": "positions",
    "firstinfield": "first_in_field",
    "alwaysmatches": "always_matches",
}
_METHODS = ("charmap", "icuchain", "builtin")

log = logging.getLogger("zebrapy.config")


class RegisterType(NamedTuple):
    kind: str
    complete: bool = False
    positions: bool = True
    first_in_field: bool = False
    always_matches: bool = False
    sort: bool = False
    static_rank: bool = False  # the text is not indexed: it is the record's static rank
    method: str = "charmap"  # or "icuchain", or "builtin"
    argument: str = "@"  # the method's file, or the name of a built-in analyser
    line: int = 0


def read_register_types(path: Path) -> dict[str, RegisterType]:
    types: dict[str, RegisterType] = {}
    kind = None
    for line, (written, *arguments) in directives(path):
        directive = written.lower()
        if directive not in ("index", "sort", "staticrank", "debug", *_SWITCHES, *_METHODS):
            log.warning("%s:%d: unknown directive %r is ignored", path, line, written)
            continue
        if len(arguments) != 1 and not (directive == "sort" and len(arguments) == 2):  # an entry size is needless
            raise ConfigError(f"expected one word after {written!r}", path, line)
        value = arguments[0]
        if directive in ("index", "sort", "staticrank"):
            kind = value
            whole = directive != "index"
            types[kind] = RegisterType(kind, whole, sort=directive == "sort", static_rank=directive == "staticrank")
        elif kind is None:
            raise ConfigError(f"{written!r} comes before any 'index' or 'sort' line", path, line)
        elif directive in _METHODS:
            types[kind] = types[kind]._replace(method=directive, argument=value, line=line)
        elif directive in _SWITCHES:
            if value not in ("0", "1"):
                raise ConfigError(f"expected 0 or 1 after {written!r}, not {value!r}", path, line)
            change: dict[str, Any] = {_SWITCHES[directive]: value == "1"}
            types[kind] = types[kind]._replace(**change)
    if not types:
        raise ConfigError("defines no register type; expected lines such as 'index w'", path)
    # A sort key is a whole field, whatever the file says.
    return {kind: found._replace(complete=True) if found.sort else found for kind, found in types.items()}
