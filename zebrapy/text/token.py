"""One word of a text, as an analyser gives it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

Choices: TypeAlias = tuple[tuple[bytes, ...], ...]  # a key is one member of each tuple, joined in order


@dataclass
class Token:
    key: bytes
    display: str  # as the text spells it
    start: int  # character offsets in the text
    end: int
    choices: Choices = ()  # of a query word that stands for several keys, under a character map's `equivalent`

    def keys(self, begins_a_term: Callable[[bytes], bool]) -> list[bytes]:
        """The keys that a query word stands for. Choices multiply, so those that lead nowhere are dropped early."""
        if not self.choices:
            return [self.key]
        keys = [b""]
        for options in self.choices:
            keys = list(filter(begins_a_term, dict.fromkeys(key + option for key in keys for option in options)))
        return keys
