"""Masks and regular expressions, in Zebra's dialect, as automata over the symbols of keys.

This is Glushkov's construction: a pattern's symbols are the states, so that nothing backtracks.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from zebrapy.diagnostics import Bib1, Diagnostic
from zebrapy.search._automaton import Automaton, symbols
from zebrapy.search.attributes import Truncation
from zebrapy.text.analyser import Analyser, Choices

MAX_SYMBOLS = 1000
MAX_NESTING = 50

_ANY_SYMBOL = [(2, 2**31 - 1)]
_OPERATORS = {
    Truncation.HASH: "#",
    Truncation.REGEX: "()[].*+?|-^\\",
    Truncation.FUZZY: "()[].*+?|-^\\",
    Truncation.Z39_58: "#?*\\",
    Truncation.WILDCARDS: "*!\\",
}
_REGEX_PIECE = re.compile(r"\[\^?(?:\\.|[^\\\]])*\]|\\.|.", re.DOTALL)
_CLASS_MEMBER = re.compile(r"(\\.|.)(?:-(\\.|.))?", re.DOTALL)
_MASK_PIECE = re.compile(r"\\.|\?[0-9]{1,4}|.", re.DOTALL)
_TOLERANCE = re.compile(r"\+([0-9])\+")


class Fragment(NamedTuple):
    """Part of a pattern: the positions that can come first and last in it, as bit masks."""

    first: int = 0
    last: int = 0
    optional: bool = True


def escape(text: str) -> str:
    return re.sub(r"([()\[\].*+?|^\\-])", r"\\\1", text)


def _positions(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


class Builder:
    def __init__(self) -> None:
        self._ranges: list[list[tuple[int, int]]] = [[]]
        self._follow = [0]

    def symbol(self, ranges: list[tuple[int, int]]) -> Fragment:
        if len(self._ranges) > MAX_SYMBOLS:
            raise Diagnostic(
                Bib1.TOO_MANY_CHARACTERS_IN_SEARCH_STATEMENT, f"a pattern may have {MAX_SYMBOLS} characters"
            )
        bit = 1 << len(self._ranges)
        self._ranges.append(ranges)
        self._follow.append(0)
        return Fragment(bit, bit, False)

    def key(self, key: bytes) -> Fragment:
        return self.sequence([self.symbol([(each, each)]) for each in symbols(key)])

    def choices(self, choices: Choices) -> Fragment:
        return self.sequence([self.either([self.key(key) for key in options]) for options in choices])

    def anything(self) -> Fragment:
        return self.repeated(self.symbol(_ANY_SYMBOL))._replace(optional=True)

    def repeated(self, fragment: Fragment) -> Fragment:
        for position in _positions(fragment.last):
            self._follow[position] |= fragment.first
        return fragment

    def sequence(self, fragments: Iterable[Fragment]) -> Fragment:
        first, last, optional = Fragment()
        for fragment in fragments:
            for position in _positions(last):
                self._follow[position] |= fragment.first
            first |= fragment.first if optional else 0
            last = fragment.last | (last if fragment.optional else 0)
            optional &= fragment.optional
        return Fragment(first, last, optional)

    @staticmethod
    def either(fragments: Iterable[Fragment]) -> Fragment:
        first, last, optional = 0, 0, False
        for fragment in fragments:
            first, last, optional = first | fragment.first, last | fragment.last, optional or fragment.optional
        return Fragment(first, last, optional)

    def automaton(self, pattern: Fragment, errors: int = 0) -> Automaton:
        self._follow[0] = pattern.first
        return Automaton(self._ranges, self._follow, pattern.last | pattern.optional, errors)


def _pieces(text: str, operators: str) -> list[str]:
    """Single characters, but a quoted one, a class or a counted `?` whole where the dialect has them."""
    found = (_REGEX_PIECE if "[" in operators else _MASK_PIECE).findall(text)
    return [part for piece in found for part in ([piece] if piece[0] in operators else piece)]


def split_words(text: str, truncation: Truncation, analyser: Analyser) -> list[str]:
    """A pattern for each word. What has a meaning in the pattern, or is quoted, does not separate words."""
    if analyser.complete:
        return [text.strip()] if text.strip() else []
    operators = _OPERATORS[truncation]
    words = [""]
    for piece in _pieces(text, operators):
        if piece[0] in operators or not analyser.separates(piece):
            words[-1] += piece
        elif words[-1]:
            words.append("")
    return [word for word in words if word]


def compile_pattern(word: str, truncation: Truncation, analyser: Analyser) -> Automaton:
    if truncation not in (Truncation.REGEX, Truncation.FUZZY):
        return _compile_mask(word, truncation, analyser)
    errors = int(truncation == Truncation.FUZZY)
    if errors and (tolerance := _TOLERANCE.match(word)):
        errors, word = int(tolerance[1]), word[tolerance.end() :]
    return _Expression(word, analyser).compile(errors)


def _compile_mask(word: str, truncation: Truncation, analyser: Analyser) -> Automaton:
    builder, operators = Builder(), _OPERATORS[truncation]
    parts, literal = [], ""
    for piece in _pieces(word, operators):
        if piece[0] not in operators or piece[0] == "\\":
            literal += piece[-1]
            continue
        parts.append(builder.choices(analyser.choices(literal)))
        literal = ""
        if len(piece) > 1:
            parts += [builder.symbol(_ANY_SYMBOL)._replace(optional=True) for _ in range(int(piece[1:]))]
        elif piece == "!" or (piece == "#" and truncation == Truncation.Z39_58):
            parts.append(builder.symbol(_ANY_SYMBOL))
        else:
            parts.append(builder.anything())
    return builder.automaton(builder.sequence([*parts, builder.choices(analyser.choices(literal))]))


class _Expression:
    def __init__(self, text: str, analyser: Analyser) -> None:
        self._text, self._analyser, self._builder = text, analyser, Builder()
        if len(text) > 20 * MAX_SYMBOLS:
            raise Diagnostic(
                Bib1.TOO_MANY_CHARACTERS_IN_SEARCH_STATEMENT, f"a pattern may have {MAX_SYMBOLS} characters"
            )
        self._pieces: list[str] = _REGEX_PIECE.findall(text)[::-1]

    def compile(self, errors: int) -> Automaton:
        pattern = self._alternatives(0)
        if self._pieces:
            raise self._malformed("a ) with no (")
        return self._builder.automaton(pattern, errors)

    def _malformed(self, problem: str) -> Diagnostic:
        return Diagnostic(Bib1.MALFORMED_SEARCH_TERM, f"{problem} in {self._text[:80]}")

    def _next_is(self, characters: str) -> bool:
        return bool(self._pieces) and len(self._pieces[-1]) == 1 and self._pieces[-1] in characters

    def _alternatives(self, depth: int) -> Fragment:
        if depth > MAX_NESTING:
            raise self._malformed(f"more than {MAX_NESTING} levels of parentheses")
        options = [self._sequence(depth)]
        while self._next_is("|"):
            self._pieces.pop()
            options.append(self._sequence(depth))
        return self._builder.either(options)

    def _sequence(self, depth: int) -> Fragment:
        parts, literal = [], ""
        while self._pieces and not self._next_is("|)"):
            piece = self._pieces.pop()
            is_literal = piece[0] not in "([.*+?"
            # Neighbouring letters are folded together, as a character map may join them.
            if is_literal and not self._next_is("*+?"):
                literal += piece[-1]
                continue
            parts.append(self._literal(literal))
            literal = ""
            part = self._literal(piece[-1]) if is_literal else self._operand(piece, depth)
            while self._next_is("*+?"):
                operator = self._pieces.pop()
                part = part if operator == "?" else self._builder.repeated(part)
                part = part if operator == "+" else part._replace(optional=True)
            parts.append(part)
        return self._builder.sequence([*parts, self._literal(literal)])

    def _literal(self, text: str) -> Fragment:
        return self._builder.choices(self._analyser.choices(text)) if text else Fragment()

    def _operand(self, piece: str, depth: int) -> Fragment:
        if piece == ".":
            return self._builder.symbol(_ANY_SYMBOL)
        if piece == "(":
            inner = self._alternatives(depth + 1)
            if not self._pieces:
                raise self._malformed("a ( with no )")
            self._pieces.pop()
            return inner
        if len(piece) == 1:
            raise self._malformed("a [ with no ]" if piece == "[" else f"nothing before {piece}")
        return self._character_class(piece[1:-1])

    def _character_class(self, members: str) -> Fragment:
        ranges = []
        for low, high in _CLASS_MEMBER.findall(members.removeprefix("^")):
            ends = [symbols(self._analyser.fold(end[-1]))[:1] for end in (low, high or low)]
            if all(ends) and ends[0] <= ends[1]:
                ranges.append((ends[0][0], ends[1][0]))
        if members.startswith("^"):
            (start, last), excluded, ranges = _ANY_SYMBOL[0], sorted(ranges), []
            for low, high in [*excluded, (last + 1, last)]:
                ranges += [(start, low - 1)] if start < low else []
                start = max(start, high + 1)
        return self._builder.symbol(ranges)


def compile_regex(text: str, analyser: Analyser) -> Automaton:
    return _Expression(text, analyser).compile(0)
