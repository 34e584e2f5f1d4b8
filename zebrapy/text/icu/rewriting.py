"""The steps of a chain that turn one text into another.

ICU's transliterators are slow, and most characters come out of them the same wherever they stand. So each step also
says what it makes of a character whose neighbours cannot matter, and a text made of such characters needs only a table.
"""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

import icu

from zebrapy.diagnostics import MissingExtra
from zebrapy.text.icu._characters import CharacterTable

_REMOVAL = re.compile(r"\s*(\[[^;]*\])?\s*(any-)?remove\s*", re.IGNORECASE)
_NORMALISATION = re.compile(r"\s*(?:any-)?(nfk?[cd])\s*", re.IGNORECASE)
# In rules as ICU prints them: a match that may be empty, or a call of another transform.
_ACTS_ANYWHERE = re.compile(r"\{\}|[*?&]|::|^ *>", re.MULTILINE)
_CASE_BY_CONTEXT = ("tr", "az", "lt", "el", "hy")


class Rewrite(NamedTuple):
    apply: Callable[[str], str]
    context_free: Callable[[str], bool] = lambda character: False


def transform(rule: str) -> list[Rewrite]:
    whole = icu.Transliterator.createInstance(rule)
    parts = [part for part in rule.split(";") if part.strip()]
    if not all(_REMOVAL.fullmatch(part) or _NORMALISATION.fullmatch(part) for part in parts):
        return [Rewrite(whole.transliterate)]
    return [_simple_transform(part) for part in parts]


def _simple_transform(rule: str) -> Rewrite:
    if form := _NORMALISATION.fullmatch(rule):
        normaliser = getattr(icu.Normalizer2, f"get{form[1].upper()}Instance")()
        return Rewrite(normaliser.normalize, normaliser.hasBoundaryBefore)
    return Rewrite(icu.Transliterator.createInstance(rule).transliterate, lambda character: True)


def transliterate(rule: str) -> list[Rewrite]:
    rules = icu.Transliterator.createFromRules("chain", rule, icu.UTransDirection.FORWARD)
    touched = rules.getSourceSet()
    if _ACTS_ANYWHERE.search(rules.toRules(True)) or "{" in str(touched):
        return [Rewrite(rules.transliterate)]
    return [Rewrite(rules.transliterate, lambda character: not touched.contains(character))]


def casemap(rule: str, locale: icu.Locale) -> list[Rewrite]:
    plain = locale.getLanguage() not in _CASE_BY_CONTEXT
    match rule[:1].lower():
        case "l":  # the last sigma of a word has its own form
            return [Rewrite(lambda text: icu.CaseMap.toLower(locale, text), lambda letter: plain and letter != "Σ")]
        case "u":
            return [Rewrite(lambda text: icu.CaseMap.toUpper(locale, text), lambda letter: plain)]
        case "f":
            return [Rewrite(icu.CaseMap.fold, lambda letter: True)]
        case "t":
            return [Rewrite(lambda text: icu.CaseMap.toTitle(locale, text))]
    raise ValueError("expected l, u, t or f")


def stemming(locale: str) -> list[Rewrite]:
    """As in Zebra, the chain's locale chooses the Snowball stemmer, and the step's rule is not looked at."""
    try:
        import snowballstemmer
    except ImportError:
        raise MissingExtra("Stemming", "icu") from None
    language = icu.Locale(locale).getDisplayLanguage(icu.Locale("en")).lower().partition(" ")[0]
    if language not in snowballstemmer.algorithms():
        raise ValueError(f"there is no stemmer for the chain's locale {locale!r}")
    stemmer, lock = snowballstemmer.stemmer(language), threading.Lock()

    def stem(word: str) -> str:
        with lock:
            return str(stemmer.stemWord(word))

    return [Rewrite(stem)]


class Rewriter:
    """Consecutive steps as one."""

    def __init__(self, steps: Sequence[Rewrite]) -> None:
        self._steps = [(_table(step), step.apply) for step in steps]
        self._at_once = CharacterTable(self._through_tables).translate

    def __call__(self, text: str) -> str:
        if (done := self._at_once(text)) is not None:
            return done
        for look_up, apply in self._steps:
            done = look_up(text)
            text = apply(text) if done is None else done
        return text

    def _through_tables(self, text: str) -> str | None:
        for look_up, _ in self._steps:
            if (done := look_up(text)) is None:
                return None
            text = done
        return text


def _table(step: Rewrite) -> Callable[[str], str | None]:
    return CharacterTable(lambda character: step.apply(character) if step.context_free(character) else None).translate
