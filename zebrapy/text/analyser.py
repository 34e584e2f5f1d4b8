"""What an analyser is: the one road from text to index terms, for records and queries alike.

A term is stored as a *key*: a run of symbols, each an integer from 1 to 2**31 - 1 written as in UTF-8 (extended to six
bytes). Byte order is the register's sort order, and patterns match symbol by symbol. No key is empty or holds a zero
byte.

Symbol 1, `TAIL`, is reserved. What follows it tells apart terms that differ only in accents or case under an ICU
collation; truncation, masks, regular expressions and fuzzy terms look only at what precedes it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from zebrapy.text._tokenizer import Tokenizer

TAIL = b"\x01"

Choices: TypeAlias = tuple[tuple[bytes, ...], ...]  # a key is one member of each tuple, joined in order


class Token(NamedTuple):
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


class Analyser(ABC):
    tokenizer: Tokenizer  # the compiled face that indexing uses; it agrees with `tokens`
    complete: bool  # a whole field is one term
    has_tails = False  # its keys may hold `TAIL`
    fingerprint: str  # changes whenever the same text could give other keys

    @abstractmethod
    def tokens(self, text: str) -> list[Token]: ...

    def query_tokens(self, text: str) -> list[Token]:
        """The words of a search term: `tokens`, with the rules that apply to queries only."""
        return self.tokens(text)

    @abstractmethod
    def fold(self, fragment: str) -> bytes:
        """The key of a literal piece of a pattern. Nothing is trimmed, and `^` rules do not apply.

        In a complete field a run of separators is one space symbol; in a word register separators give nothing.
        """

    def choices(self, fragment: str) -> Choices:
        """`fold`, with the alternatives that a character map's `equivalent` lines allow."""
        return ((self.fold(fragment),),)

    @abstractmethod
    def separates(self, character: str) -> bool:
        """Whether a character ends a word."""

    @abstractmethod
    def text(self, key: bytes, display: str) -> str:
        """A term in its folded, readable form; analysing that gives the key again. `display` is one spelling of it."""
