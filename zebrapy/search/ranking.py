"""BM25. A truncated word counts as one term, and a phrase as one whose rarity is that of its words together."""

from __future__ import annotations

from array import array
from math import log

from pyroaring import BitMap

from zebrapy.search._scores import Scores
from zebrapy.search.leaves import Leaf
from zebrapy.search.nodes import AllOf, AnyOf, Node, Phrase, Word
from zebrapy.store._records import Candidates
from zebrapy.store.snapshot import Snapshot

K1 = 1.2
B = 0.75
TOP_SCORE = 1000  # as Z39.50 prescribes


def score(snapshot: Snapshot, records: BitMap, leaves: list[Leaf]) -> Scores:
    """The leaves' plan must have been evaluated to the end."""
    everyone = Candidates(records)
    scores = Scores(everyone)
    fields: dict[tuple[int, ...], tuple[int, float, array[int]]] = {}
    for leaf in leaves:
        registers, matched = leaf.access.registers, leaf.node.matched & records
        if not matched or not leaf.words:
            continue
        if (field := tuple([register.number for register in registers])) not in fields:
            presence = snapshot.presence(registers)
            size = presence.postings()
            mean = sum(snapshot.counters(register).length for register in registers) / size
            fields[field] = size, max(mean, 1), presence.first_positions(everyone)
        size, mean_length, lengths = fields[field]
        some = everyone if len(matched) == len(records) else Candidates(matched)
        for unit in leaf.node.parts if isinstance(leaf.node, AllOf | AnyOf) else [leaf.node]:
            words = unit.parts if isinstance(unit, Phrase) else [unit]
            rarity = sum(log(1 + (size - len(word.possible) + 0.5) / (len(word.possible) + 0.5)) for word in words)
            weight = leaf.access.request.weight * rarity
            scores.add(some, _frequencies(unit, some), lengths, weight, K1 * (1 - B), K1 * B / mean_length)
    scores.scale_to(TOP_SCORE)
    return scores


def _frequencies(unit: Node, candidates: Candidates) -> array[int]:
    if isinstance(unit, Phrase):
        return unit.places.frequencies(candidates)
    if isinstance(unit, Word) and not unit.needs_positions:
        return unit.terms.frequencies(candidates)
    return unit.occurrences(candidates).frequencies(candidates)
