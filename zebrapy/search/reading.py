"""What the parts of one request share: its databases, its view of the index, and its time and memory."""

from __future__ import annotations

from dataclasses import dataclass
from time import monotonic

from zebrapy.diagnostics import Bib1, Diagnostic
from zebrapy.search.scope import Scope
from zebrapy.store._terms import Terms
from zebrapy.store.schema import Database
from zebrapy.store.snapshot import Snapshot

MAX_MEMORY = 500_000_000

_LARGEST_ITEM = MAX_MEMORY // 8  # so that a few words or facets are never too wide, however large the register


class Budget:
    __slots__ = ("_memory", "deadline")

    def __init__(self, seconds: float | None) -> None:
        self.deadline = monotonic() + seconds if seconds else 0
        self._memory = 0

    def spend(self, size: int = 0) -> None:
        """Count roughly the bytes that stay in use, and end a request that is out of memory or time."""
        self._memory += size if size < _LARGEST_ITEM else _LARGEST_ITEM
        if self._memory > MAX_MEMORY:
            raise Diagnostic(Bib1.RESOURCES_EXHAUSTED, f"the query needs more than {MAX_MEMORY // 10**6} MB of memory")
        if self.deadline and monotonic() > self.deadline:
            raise Diagnostic(Bib1.RESOURCES_EXHAUSTED, "the query took longer than the time limit")


@dataclass(slots=True)
class Reading:
    scope: Scope
    snapshot: Snapshot
    budget: Budget
    cut_short: bool = False  # a word matched more terms than its limit

    def __enter__(self) -> Reading:
        return self

    def __exit__(self, *_: object) -> None:
        self.snapshot.close()

    def terms(self) -> Terms:
        return Terms(self.snapshot, self.budget.deadline)

    def about(self, names: tuple[str, ...]) -> Reading:
        """The same request, in the databases that an earlier search was about."""
        if names == self.scope.names:
            return self
        databases = [self.snapshot.schema.database(name) or Database(name) for name in names]
        return Reading(Scope(self.scope.installation, databases), self.snapshot, self.budget)
