"""What an analyser is: the one road from text to index terms, for records and queries alike.

A term is stored as a *key*: a run of symbols, each an integer from 1 to 2**31 - 1 written as in UTF-8 (extended to six
bytes). Byte order is the register's sort order, and patterns match symbol by symbol. No key is empty or holds a zero
byte.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from zebrapy.text._tokenizer import Tokenizer


class Token(NamedTuple):
    key: bytes
    display: str  # as the text spells it
    start: int  # character offsets in the text
    end: int


class Analyser(ABC):
    tokenizer: Tokenizer  # the compiled face that indexing uses; it agrees with `tokens`
    complete: bool  # a whole field is one term
    fingerprint: str  # changes whenever the same text could give other keys

    @abstractmethod
    def tokens(self, text: str) -> list[Token]: ...

    @abstractmethod
    def fold(self, fragment: str) -> bytes:
        """The key of a literal piece of a pattern. Nothing is trimmed, and `^` rules do not apply.

        In a complete field a run of separators is one space symbol; in a word register separators give nothing.
        """

    @abstractmethod
    def separates(self, character: str) -> bool:
        """Whether a character ends a word."""

    @abstractmethod
    def text(self, key: bytes, display: str) -> str:
        """A term in its folded, readable form; analysing that gives the key again. `display` is one spelling of it."""
