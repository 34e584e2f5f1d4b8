"""Reads an ICU chain file: a locale, and steps whose rules only ICU can judge."""

from __future__ import annotations

import re
from pathlib import Path
from xml.parsers import expat

from zebrapy.config.files import decode, marked_encoding, read_bytes
from zebrapy.diagnostics import ConfigError

MAX_STEPS = 500

_STEPS = ("transform", "transliterate", "tokenize", "casemap", "display", "join", "stemming")
_FORMER_NAMES = {"normalize": "transform"}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_icu_chain(path: Path) -> tuple[str, list[tuple[str, str, int]]]:
    """The locale, and the name, rule and line of each step."""
    elements: list[tuple[str, dict[str, str], int]] = []
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda name, attributes: elements.append(
        (name.rpartition(":")[2], attributes, parser.CurrentLineNumber)
    )
    try:
        parser.Parse(_text(path), True)
    except expat.ExpatError as error:
        raise ConfigError(f"not well-formed XML: {expat.ErrorString(error.code)}", path, error.lineno) from None

    (root, chain, line), *children = elements
    if root != "icu_chain" or "locale" not in chain:
        raise ConfigError('expected <icu_chain locale="...">; the locale may be empty', path, line)
    if len(children) > MAX_STEPS:
        raise ConfigError(f"the chain has more than {MAX_STEPS} steps", path, line)
    steps = []
    for written, attributes, line in children:
        name = _FORMER_NAMES.get(written, written)
        if name not in _STEPS:
            raise ConfigError(f"unknown step <{written}>; there are {', '.join(_STEPS)}", path, line)
        if "rule" not in attributes and name not in ("display", "stemming"):
            raise ConfigError(f"<{written}> needs a 'rule' attribute", path, line)
        steps.append((name, attributes.get("rule", ""), line))
    return chain["locale"], steps


def _text(path: Path) -> str:
    data = read_bytes(path)
    declared = None if marked_encoding(data) else _DECLARED.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        try:
            data = data.decode(declared[1].decode()).encode()
        except (LookupError, ValueError):
            raise ConfigError(f"cannot be read as {declared[1].decode()}, which it declares", path, 1) from None
    return re.sub(r"^(\s*)<\?xml[^>]*>", r"\1", decode(data, path))
