"""XPath access points, answered from the spans that `xpath enable` marks in a record."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from zebrapy.config.xpath import ATTRIBUTE_NAME, ATTRIBUTE_TEXT, BEGIN, END, TEXT, Condition, Step, parse_xpath
from zebrapy.diagnostics import Bib1, Diagnostic
from zebrapy.search.patterns import escape
from zebrapy.store._records import RecordSet

if TYPE_CHECKING:
    from zebrapy.search.leaves import PathLeaf


def evaluate(path: str, leaf: PathLeaf) -> RecordSet:
    """The records in which the leaf's term is within a node that the path selects."""
    try:
        steps = parse_xpath(path) or (Step("*"),)
    except ValueError as problem:
        raise Diagnostic(Bib1.UNSUPPORTED_USE_ATTRIBUTE, problem) from None
    leaf.require(BEGIN)
    if leaf.always:
        found = leaf.keys(BEGIN, "0", _pattern(steps))
    else:
        found = leaf.term(ATTRIBUTE_TEXT if steps[-1].name.startswith("@") else TEXT)
    for depth in range(len(steps), 0, -1):
        conditions = steps[depth - 1].conditions
        if not len(found) or (depth < len(steps) and not conditions):
            continue
        pattern, records = _pattern(steps[:depth]), found.records()
        begins = marks = leaf.keys(BEGIN, "0", pattern, records)
        for group in conditions:
            marks = marks.also_at(leaf.keys(ATTRIBUTE_NAME, "0", "|".join(map(_attribute, group)), records))
        if leaf.always and depth == len(steps):
            found = marks
        else:
            found = found.inside(begins, leaf.keys(END, "0", pattern, records), opened_by=marks)
    return found.records()


def _pattern(steps: Sequence[Step]) -> str:
    """Matches the paths that the steps select, as they are indexed: innermost first."""
    return "".join(f"{_name(step.name)}/{'([^/]+/)*' if step.deep else ''}" for step in reversed(steps))


def _name(name: str) -> str:
    rest = "[^/]*".join(map(escape, name.split("*")))
    return f"([^/@][^/]*)?{rest.removeprefix('[^/]*')}" if name.startswith("*") else rest


def _attribute(condition: Condition) -> str:
    return escape(condition.attribute if condition.value is None else f"{condition.attribute}={condition.value}")
