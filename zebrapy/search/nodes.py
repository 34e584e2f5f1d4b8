"""A query bound to a snapshot.

It is evaluated in two passes. `bound` uses record sets alone, and is the answer unless a node needs positions; `keep`
then reads positions, for only those records that the whole query has left.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import and_

from pyroaring import BitMap

from zebrapy.diagnostics import Bib1, Diagnostic
from zebrapy.search.reading import Budget
from zebrapy.store._occurrences import Occurrences
from zebrapy.store._records import Candidates
from zebrapy.store._terms import Terms

Window = tuple[int, int]  # record numbers, from the first up to but without the second

_NOTHING = BitMap()
_PLACE_BYTES = 8
_FEW_PLACES = 1_000_000


def set_size(records: BitMap, window: Window) -> int:
    """Roughly, in bytes."""
    return min(2 * len(records), (window[1] - window[0]) >> 3)


def _united(parts: Iterable[Occurrences]) -> Occurrences:
    """Parts may hold the same places over and over, so they are merged before they pile up."""
    held, room = [], _FEW_PLACES
    for part in parts:
        held.append(part)
        if (room := room - len(part)) < 0:
            held = [Occurrences.union(held)]
            room = max(len(held[0]), _FEW_PLACES)
    return Occurrences.union(held)


class Node(ABC):
    """The bitmaps that it returns may be shared, and must not be changed."""

    needs_positions = False
    possible: BitMap = _NOTHING  # what `bound` last returned
    kept: BitMap = _NOTHING  # what `keep` last returned

    @abstractmethod
    def _bound(self, window: Window) -> BitMap: ...

    def _keep(self, records: BitMap) -> BitMap:
        return self.occurrences(Candidates(records)).records()

    @abstractmethod
    def occurrences(self, candidates: Candidates) -> Occurrences:
        """Where it matches, in candidates that it is known to be possible in."""

    def bound(self, window: Window) -> BitMap:
        self.possible = self._bound(window)
        return self.possible

    def keep(self, records: BitMap) -> BitMap:
        """Those that match, of records that are all `possible`."""
        if self.needs_positions:
            records = self.kept = self._keep(records) if records else _NOTHING
        return records

    def records(self, window: Window) -> BitMap:
        return self.keep(self.bound(window))

    def matched(self, records: BitMap) -> BitMap:
        """After evaluation: its hits among those of the whole query."""
        if not self.needs_positions:
            return self.possible & records
        # Proximity reads its operands' positions without ever keeping their records.
        return self.keep(self.possible & records) if self.kept is _NOTHING else self.kept & records

    def _occurrences_if_matched(self, candidates: Candidates) -> Occurrences:
        return self.occurrences(Candidates(self.keep(candidates.bitmap() & self.possible)))


class Word(Node):
    """Any of some terms."""

    def __init__(self, terms: Terms, budget: Budget, text: str, first_in_field: bool = False) -> None:
        self.terms, self._budget, self.text, self.needs_positions = terms, budget, text, first_in_field

    def _bound(self, window: Window) -> BitMap:
        records = self.terms.records(*window)
        self._budget.spend(set_size(records, window))
        return records

    def occurrences(self, candidates: Candidates) -> Occurrences:
        self._budget.spend()
        return self.terms.occurrences(candidates, self.needs_positions)


class Fixed(Node):
    """Records that are known already. `origin` binds the query that found them, should positions be wanted."""

    def __init__(self, records: BitMap, origin: Callable[[], Node] | None = None) -> None:
        self._records, self._origin, self._window = records, origin, (0, 0)
        self._earlier: Node | None = None

    def _bound(self, window: Window) -> BitMap:
        self._window, self._earlier = window, None
        if not self._records or (window[0] <= self._records.min() and self._records.max() < window[1]):
            return self._records
        return self._records & BitMap(range(*window))

    def occurrences(self, candidates: Candidates) -> Occurrences:
        if not candidates:
            return Occurrences()
        if self._origin is None:
            raise Diagnostic(Bib1.PROXIMITY_NOT_SUPPORTED_WITH_THIS_ATTRIBUTE_COMBINATION, "an operand has no words")
        if self._earlier is None:
            self._earlier = self._origin()
            self._earlier.bound(self._window)
        return self._earlier._occurrences_if_matched(candidates)


class _Group(Node):
    def __init__(self, parts: Sequence[Node]) -> None:
        self.parts = parts
        self.needs_positions = self.needs_positions or any(part.needs_positions for part in parts)

    def _bound(self, window: Window) -> BitMap:
        return reduce(and_, sorted([part.bound(window) for part in self.parts], key=len))


class Phrase(_Group):
    """Words at consecutive positions. It stands where its last word does, as in Zebra."""

    needs_positions = True
    places = Occurrences()  # what `keep` last found

    def __init__(self, words: Sequence[Word], budget: Budget) -> None:
        self.parts, self._budget = words, budget

    def _keep(self, records: BitMap) -> BitMap:
        self.places = self.occurrences(Candidates(records))
        self._budget.spend(_PLACE_BYTES * len(self.places))
        return self.places.records()

    def occurrences(self, candidates: Candidates) -> Occurrences:
        anchor, *others = sorted(range(len(self.parts)), key=lambda place: len(self.parts[place].possible))
        found = self.parts[anchor].occurrences(candidates)
        for place in others:
            if not found:
                break
            found = found.after(self.parts[place].occurrences(found.candidates()), anchor - place)
        return found.moved(len(self.parts) - 1 - anchor)


class Near(_Group):
    """Two operands, of whose occurrences `join` picks those that lie right."""

    needs_positions = True

    def __init__(self, left: Node, right: Node, join: Callable[[Occurrences, Occurrences], Occurrences]) -> None:
        super().__init__((left, right))
        self._join = join

    def occurrences(self, candidates: Candidates) -> Occurrences:
        left = self.parts[0].occurrences(candidates)
        return self._join(left, self.parts[1].occurrences(left.candidates()))


class AllOf(_Group):
    def _keep(self, records: BitMap) -> BitMap:
        for part in self.parts:
            records = part.keep(records)
        return records

    def occurrences(self, candidates: Candidates) -> Occurrences:
        if self.needs_positions:
            candidates = Candidates(self._keep(candidates.bitmap()))
        return _united(part.occurrences(candidates) for part in self.parts)


class AnyOf(_Group):
    def _bound(self, window: Window) -> BitMap:
        return BitMap.union(*[part.bound(window) for part in self.parts])

    def _keep(self, records: BitMap) -> BitMap:
        return BitMap.union(*[part.keep(records & part.possible) for part in self.parts])

    def occurrences(self, candidates: Candidates) -> Occurrences:
        records = candidates.bitmap()
        return _united(part.occurrences(Candidates(records & part.possible)) for part in self.parts)


class Without(_Group):
    """The first part, less the others."""

    def _bound(self, window: Window) -> BitMap:
        records = self.parts[0].bound(window)
        for part in self.parts[1:]:
            possible = part.bound(window)
            records = records if part.needs_positions else records - possible
        return records

    def _keep(self, records: BitMap) -> BitMap:
        records = self.parts[0].keep(records)
        for part in self.parts[1:]:
            records = records - part.keep(records & part.possible) if part.needs_positions else records
        return records

    def occurrences(self, candidates: Candidates) -> Occurrences:
        return self.parts[0].occurrences(Candidates(self.keep(candidates.bitmap())))
