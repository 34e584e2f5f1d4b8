"""Keys in the order of a locale's collation, which patterns can still read letter by letter.

Two texts have the same key exactly when ICU gives them the same sort key. A key has a symbol for each primary weight
(a base letter). Only if accents or case are present does a tail follow, with the rest of ICU's sort key.
"""

from __future__ import annotations

import unicodedata
from bisect import bisect_left
from itertools import chain

import icu

from zebrapy.text import symbols
from zebrapy.text.analyser import TAIL
from zebrapy.text.icu._characters import CharacterTable

# These get one-byte symbols. A weight between two of them takes two symbols; one after them all takes one long one.
_FREQUENT = " 0123456789abcdefghijklmnopqrstuvwxyzñåäöæøüþčšžćłńóśźżąęğışçőűăâîșțđʻʼʹʺ-.,'/$+=&():<>|"
_MAX_FREQUENT = 63

_UNADORNED = 0x0505  # the second and third weights of a small letter with no accent
_CONTINUATION = 0xC0  # marks the second half of a long collation element
_MARKED = TAIL.decode()


class Collation:
    def __init__(self, locale: icu.Locale) -> None:
        self._collator = collator = icu.Collator.createInstance(locale)
        root, names = icu.Collator.createInstance(icu.Locale.getRoot()), icu.UCollAttribute
        options = (names.FRENCH_COLLATION, names.ALTERNATE_HANDLING, names.CASE_FIRST, names.CASE_LEVEL, names.STRENGTH)
        # With other options, unadorned letters need not sort first, and so cannot go without a tail.
        self._always_tailed = any(collator.getAttribute(name) != root.getAttribute(name) for name in options)
        shifted = collator.getAttribute(names.ALTERNATE_HANDLING) == icu.UCollAttributeValue.SHIFTED
        self._ignored_up_to: int = collator.getVariableTop() if shifted else 0
        self._numeric = collator.getAttribute(names.NUMERIC_COLLATION) == icu.UCollAttributeValue.ON
        tailored = icu.UnicodeSet()
        collator.getTailoredSet(tailored)
        self._combining = {character for group in tailored.strings() for character in group[1:]} | {"\xb7", "\u0387"}

        self._leads = list(range(256))
        candidates = _FREQUENT
        if "[reorder" in collator.getRules() or "colreorder" in locale.getName():
            self._leads = self._reordered_leads()
            candidates = " 0123456789"  # the script that comes first must not fall between two frequent weights
        frequent = dict.fromkeys(weight for letter in candidates for weight in self._weigh(letter)[0])
        self._frequent = sorted(list(frequent)[:_MAX_FREQUENT])
        self._symbols: dict[int, bytes] = {}
        self._by_table = CharacterTable(self._alone).translate

    def key(self, text: str) -> bytes:
        """A text with no weights has a key too: as in Zebra, it is a term that takes a position."""
        looked_up = self._by_table(text)
        if looked_up is None:
            letters, adorned = self._letters(text)
        elif adorned := _MARKED in looked_up:
            letters = looked_up.replace(_MARKED, "").encode("latin-1")
        else:
            letters = looked_up.encode("latin-1")
        if adorned or self._always_tailed:
            rest: bytes = self._collator.getSortKey(text).partition(b"\1")[2].rstrip(b"\0")
            return letters + TAIL + rest.decode("latin-1").encode()
        return letters or TAIL

    def _alone(self, character: str) -> str | None:
        """The symbols of a character that cannot be the end of a contraction, byte by byte."""
        code = ord(character)
        no_contractions = code < 0x900 or 0x1D00 <= code < 0xA980 or 0xAC00 <= code < 0xD7A4 or 0xF900 <= code <= 0xFFFD
        if not no_contractions or character in self._combining or (self._numeric and character.isdecimal()):
            return None
        if unicodedata.category(character) in ("Mn", "Mc", "Me", "Cn"):
            return None
        letters, adorned = self._letters(character)
        return letters.decode("latin-1") + _MARKED * adorned

    def _letters(self, text: str) -> tuple[bytes, bool]:
        weights, adorned = self._weigh(text)
        return b"".join([self._symbols.get(weight) or self._symbol(weight) for weight in weights]), adorned

    def _weigh(self, text: str) -> tuple[list[int], bool]:
        """The primary weights, and whether there are others that say anything."""
        weights: list[int] = []
        adorned = False
        for element in self._collator.createCollationElementIterator(text):
            primary, rest = element >> 16 & 0xFFFF, element & 0xFFFF
            if rest & _CONTINUATION == _CONTINUATION and weights:
                weights[-1] |= primary
                adorned |= rest != _CONTINUATION
            elif element:
                weights.append(primary << 16)
                adorned |= rest != _UNADORNED or not primary
        leads, lowest = self._leads, self._ignored_up_to
        return [leads[weight >> 24] << 24 | weight & 0xFFFFFF for weight in weights if weight > lowest], adorned

    def _symbol(self, weight: int) -> bytes:
        place = bisect_left(self._frequent, weight)
        if place == len(self._frequent):
            run = [128 + (weight >> 8) - (self._frequent[-1] >> 8)]
        elif self._frequent[place] == weight:
            return self._symbols.setdefault(weight, symbols.encode(3 + 2 * place))
        else:
            run = [2 + 2 * place, 128 + (weight >> 8)]
        if weight & 0xFF:  # few weights have a fourth byte, and none is the beginning of another
            run.append(128 + (weight & 0xFF))
        return self._symbols.setdefault(weight, b"".join(map(symbols.encode, run)))

    def _reordered_leads(self) -> list[int]:
        """A locale's order of scripts moves the first byte of a weight, but only in sort keys. Samples tell how."""
        moved: dict[int, int] = {}
        for code in chain(range(0x20, 0x80), range(0x80, 0x3100, 8), range(0x3400, 0xD7A4, 32)):
            if weights := self._weigh(chr(code))[0]:
                moved.setdefault(weights[0] >> 24, self._collator.getSortKey(chr(code))[0])
        order, place = [], 0
        for lead in range(256):
            place = moved.get(lead, place if lead < 0xFE else lead)
            order.append((place, lead))
        ranks = {lead: rank for rank, (_, lead) in enumerate(sorted(order))}
        return [ranks[lead] for lead in range(256)]
