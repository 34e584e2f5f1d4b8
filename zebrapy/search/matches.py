"""Which words of a record a query found, for snippets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from zebrapy.search.leaves import Leaf
from zebrapy.search.nodes import Phrase, Word
from zebrapy.search.plan import Origin, Plan
from zebrapy.search.reading import Reading
from zebrapy.store._records import Candidates, RecordSet


def matched_words(reading: Reading, origin: Origin, numbers: Sequence[int]) -> dict[int, set[tuple[str, str, int]]]:
    """For each record, the normalised index, register type and position of every match."""
    matches: dict[int, set[tuple[str, str, int]]] = {number: set() for number in numbers}
    candidates = Candidates(RecordSet(numbers))
    for leaf in _leaves(reading, origin):
        for unit in leaf.units():
            if isinstance(unit, Word | Phrase) and leaf.access.registers:
                register, length = leaf.access.registers[0], len(unit.parts) if isinstance(unit, Phrase) else 1
                for number, last in unit.occurrences(candidates):
                    matches[number].update((register.index, register.kind, last - back) for back in range(length))
    return matches


def _leaves(reading: Reading, origin: Origin) -> Iterator[Leaf]:
    """Those of the search, and once each those of the searches that it builds on."""
    origins, seen = [origin], set()
    for each in origins:
        plan = Plan.of(reading, each)
        yield from plan.wanted
        for operand in plan.wanted_sets.values():
            if operand.origin and id(operand.origin.query) not in seen:
                seen.add(id(operand.origin.query))
                origins.append(operand.origin)
