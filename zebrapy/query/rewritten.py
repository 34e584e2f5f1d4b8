"""The account that a caller gets of a rewritten query."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

Direction: TypeAlias = Literal["wider", "narrower"]
Effect: TypeAlias = Literal["equal", "wider", "narrower"]


class Change(NamedTuple):
    """A refused part of a query and its replacement, in PQF, or ALL or NONE. `effect` is that on the whole result."""

    before: str
    after: str
    code: int
    effect: Effect

    def __str__(self) -> str:
        return f"{self.before} -> {self.after} (diagnostic {self.code}, {self.effect})"


@dataclass(frozen=True, slots=True)
class Rewrite:
    """How a result stands to the query that was asked: "wider" loses no hit, "narrower" has no false hit."""

    query: str | None  # the PQF that the target answered; None if narrowing left nothing to ask
    effect: Effect
    changes: tuple[Change, ...]
    removed: int = 0  # false hits that the post-filter took out
    unchecked: int = 0  # hits that the post-filter kept unseen

    def __str__(self) -> str:
        lines = [f"rewritten to: {self.query}" if self.query else "no part of the query can be searched"]
        lines += [f"  {change}" for change in self.changes]
        if self.removed or self.unchecked:
            lines.append(f"  post-filter: {self.removed} removed, {self.unchecked} not checked")
        lines.append(f"the result is {self.effect}")
        return "\n".join(lines)
