"""Runs the steps of an ICU chain over a text."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from os import PathLike
from typing import TypeAlias

import icu

from zebrapy.diagnostics import ConfigError
from zebrapy.text.icu import rewriting
from zebrapy.text.icu.rewriting import Rewrite, Rewriter

Piece: TypeAlias = tuple[str, str | None]  # a text, and what it was at the `display` step once that is passed
Stage: TypeAlias = Callable[[list[Piece]], list[Piece]]

_BREAKS = {"l": "Line", "s": "Sentence", "w": "Word", "c": "Character", "t": "Title"}


class Splitter:
    """The `tokenize` step. Its pieces, joined, are the whole text."""

    def __init__(self, rule: str, locale: icu.Locale) -> None:
        if rule[:1].lower() not in _BREAKS:
            raise ValueError("expected l, s, w, c or t")
        self._breaks = getattr(icu.BreakIterator, f"create{_BREAKS[rule[0].lower()]}Instance")(locale)
        self._lock = threading.Lock()

    def split(self, text: str) -> list[str]:
        with self._lock:
            self._breaks.setText(text)
            ends = list(self._breaks)
        start = 0
        if not ends or ends[-1] == len(text):
            return [text[start : (start := end)] for end in ends]
        units = icu.UnicodeString(text)  # ICU counts in UTF-16
        return [str(units[start : (start := end)]) for end in ends]

    def __call__(self, pieces: list[Piece]) -> list[Piece]:
        return [(part, display) for text, display in pieces for part in self.split(text)]


class Chain:
    """`head`, then `splitter` if there is one, then `finish` for each piece, which needs no other piece."""

    def __init__(self, locale: str, steps: Sequence[tuple[str, str, int]], path: str | PathLike[str]) -> None:
        self.locale = icu.Locale(locale)
        parts: list[Rewrite | Stage] = []
        for name, rule, line in steps:
            try:
                parts += self._parts(name, rule, locale)
            except (icu.ICUError, ValueError) as error:
                cause = error.args[-1] if error.args else "refused by ICU"
                raise ConfigError(f"<{name}> cannot take the rule {rule!r}: {cause}", path, line) from None

        leading = next((i for i, part in enumerate(parts) if not isinstance(part, Rewrite)), len(parts))
        self.head = Rewriter([part for part in parts[:leading] if isinstance(part, Rewrite)])
        rest = parts[leading:]
        self.splitter: Splitter | None = None
        if rest and isinstance(rest[0], Splitter) and all(name != "join" for name, _, _ in steps):
            self.splitter, rest = rest[0], rest[1:]
        self._stages: list[Stage] = []
        for _, group in groupby(rest, lambda part: isinstance(part, Rewrite)):
            members = list(group)
            if rewrites := [member for member in members if isinstance(member, Rewrite)]:
                self._stages.append(partial(_rewrite, Rewriter(rewrites)))
            self._stages += [member for member in members if not isinstance(member, Rewrite)]

    def finish(self, text: str) -> list[Piece]:
        pieces: list[Piece] = [(text, None)]
        for stage in self._stages:
            pieces = stage(pieces)
        return pieces

    def run(self, text: str) -> list[Piece]:
        text = self.head(text)
        return [
            piece for part in (self.splitter.split(text) if self.splitter else [text]) for piece in self.finish(part)
        ]

    def _parts(self, name: str, rule: str, locale: str) -> Sequence[Rewrite | Stage]:
        match name:
            case "transform":
                return rewriting.transform(rule)
            case "transliterate":
                return rewriting.transliterate(rule)
            case "casemap":
                return rewriting.casemap(rule, self.locale)
            case "stemming":
                return rewriting.stemming(locale)
            case "tokenize":
                return [Splitter(rule, self.locale)]
            case "join":
                return [partial(_join, rule)]
        return [_display]


def _rewrite(rewriter: Rewriter, pieces: list[Piece]) -> list[Piece]:
    return [(rewriter(text), display) for text, display in pieces]


def _display(pieces: list[Piece]) -> list[Piece]:
    return [(text, text) for text, _ in pieces]


def _join(glue: str, pieces: list[Piece]) -> list[Piece]:
    shown = [display for _, display in pieces if display is not None]
    return [(glue.join(text for text, _ in pieces), " ".join(filter(None, shown)) if shown else None)] if pieces else []
