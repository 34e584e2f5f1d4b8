"""The small XPath dialect of `xelm` rules and of access points: `/a/*/c`, `//c`, `/a/@n`, `/a[@n='v']/c`."""

from __future__ import annotations

import re
from typing import NamedTuple

MAX_STEPS = 64

_STEP = re.compile(r"""(//?)([^/\[\]]+)((?:\[(?:"[^"]*"|'[^']*'|[^\]"'])*\])*)""")
_PREDICATE = re.compile(r"""\[((?:"[^"]*"|'[^']*'|[^\]"'])*)\]""")
_TOKEN = re.compile(r""""[^"]*"|'[^']*'|[<>!=]+|[^\s<>!="']+""")


class Condition(NamedTuple):
    """An attribute is there, or has a value."""

    attribute: str
    value: str | None = None


class Step(NamedTuple):
    name: str  # an element's name, "*" for any, or "@name" for an attribute
    deep: bool = False  # it follows "//"
    conditions: tuple[Condition, ...] = ()  # all must hold


def parse_xpath(text: str) -> tuple[Step, ...]:
    """A path with no leading slash may start at any depth. Raises ValueError with the cause."""
    path = (text if text.startswith("/") else f"//{text}").removesuffix("/")
    steps: list[Step] = []
    offset = 0
    while offset < len(path):
        step = _STEP.match(path, offset)
        if not step or (steps and steps[-1].name.startswith("@")):
            raise ValueError(f"cannot read the XPath '{text}' at '{path[offset:]}'")
        if len(steps) == MAX_STEPS:
            raise ValueError(f"an XPath may have {MAX_STEPS} steps at most")
        conditions = tuple(each for body in _PREDICATE.findall(step[3]) for each in _conditions(body))
        steps.append(Step(step[2], step[1] == "//", conditions))
        offset = step.end()
    return tuple(steps)


def _conditions(body: str) -> list[Condition]:
    tokens, conditions = _TOKEN.findall(body), []
    while True:
        match tokens:
            case [name, "=", value, *tokens] if name.startswith("@"):
                conditions.append(Condition(name[1:], value[1:-1] if value[0] in "\"'" else value))
            case [name, *tokens] if name.startswith("@"):
                conditions.append(Condition(name[1:]))
            case _:
                break
        if not tokens:
            return conditions
        if tokens.pop(0) != "and":
            break
    raise ValueError(f"unsupported predicate [{body}]: expected [@name] or [@name='value'], joined by 'and'")
