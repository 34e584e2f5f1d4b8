"""Reads a tag set (`.tag`): the names by which numbered GRS-1 tags are known."""

from __future__ import annotations

from pathlib import Path
from typing import TypeAlias

from zebrapy.config.files import directives
from zebrapy.config.settings import Settings
from zebrapy.config.usage import report_misuse
from zebrapy.diagnostics import ConfigError

TagNames: TypeAlias = dict[tuple[int, int], tuple[str, ...]]  # by tag type and value; the first name is shown
_USAGE = {
    "tag": "NUMBER NAMES DATATYPE",
    "type": "NUMBER",
    "include": "FILE [TYPE]",
    "name": "NAME",
    "reference": "NAME",
}


def read_tag_set(
    path: Path, settings: Settings, tag_type: int | None = None, within: tuple[Path, ...] = ()
) -> TagNames:
    """With the sets that it includes. `tag_type` overrules the file's own."""
    included: TagNames = {}
    own: dict[int, tuple[str, ...]] = {}
    for line, (directive, *arguments) in directives(path):
        match directive.lower(), arguments:
            case "tag", [number, names, _] if _is_number(number):
                own.setdefault(int(number), tuple(names.split("/")))
            case "type", [number] if _is_number(number):
                tag_type = tag_type or int(number)
            case "include", [name, *numbers] if len(numbers) < 2 and all(map(_is_number, numbers)):
                other = settings.find(name, path, line)
                if other in (*within, path):
                    raise ConfigError(f"{name} includes itself", path, line)
                included |= read_tag_set(other, settings, int(numbers[0]) if numbers else None, (*within, path))
            case "name" | "reference", [_]:
                pass
            case _:
                report_misuse(directive, _USAGE, path, line)
    if own and tag_type is None:
        raise ConfigError("'type NUMBER' is missing", path)
    return included | {(tag_type or 0, value): names for value, names in own.items()}


def _is_number(word: str) -> bool:
    return word.isdecimal() and len(word) < 10
