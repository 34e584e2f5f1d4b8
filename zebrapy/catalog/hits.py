"""Result sets of the index: record numbers, with their order and scores."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence

from pyroaring import BitMap

from zebrapy.diagnostics import Bib1, Diagnostic
from zebrapy.filters.base import StoredRecord
from zebrapy.query.source import Facet, FacetRequest, Hits, IndexTerm, Record, SortKey
from zebrapy.retrieval import special
from zebrapy.retrieval.records import render
from zebrapy.search._scores import Scores
from zebrapy.search.evaluation import estimate_limit, evaluate
from zebrapy.search.facets import count_facet
from zebrapy.search.leaves import Leaf
from zebrapy.search.matches import matched_words
from zebrapy.search.plan import Operand, Origin, Plan
from zebrapy.search.ranking import is_ranked, score
from zebrapy.search.reading import Reading
from zebrapy.search.scan import index_term
from zebrapy.search.sorting import Order, criteria, embedded_criteria

_TERM_BYTES = 300


class IndexHits(Hits):
    def __init__(self, plan: Plan, origin: Origin, read: Callable[[], Reading]) -> None:
        """`read` opens a later view of the same databases."""
        reading, ranked = plan.reading, is_ranked(plan)
        self._read, self._origin = read, origin
        self.epoch, self._last_number = reading.snapshot.schema.epoch, reading.snapshot.last_number
        # An order needs every hit, so it rules out stopping early.
        ordered = bool(ranked or plan.sorts or reading.scope.static_rank)
        wanted = embedded_criteria(reading.scope, plan.sorts) if ordered else []
        self._records, self.count, self._partial, self.leaf_counts = evaluate(
            plan, 0 if ordered else estimate_limit(plan)
        )
        self._scores: Scores | None = score(plan, self._records) if ranked else None
        self._order = (
            Order.of(reading.scope, reading.snapshot, self._records, wanted, self._scores) if ordered else None
        )
        self.precision = "subset" if reading.cut_short else "estimate" if self._partial else "exact"
        if named := {name: leaf for leaf in plan.leaves if (name := leaf.access.request.result_set) is not None}:
            self.term_sets = {name: TermHits(reading, leaf) for name, leaf in named.items()}

    def _check(self, reading: Reading) -> Reading:
        if reading.snapshot.schema.epoch != self.epoch and self.count:
            raise Diagnostic(Bib1.RESULT_SET_UNILATERALLY_DELETED, "the index was started anew")
        return reading

    def all_records(self, reading: Reading) -> BitMap:
        self._check(reading)
        if self._partial:
            # What may have been presented stays as it was, and records added since the search stay out.
            later = Plan.of(reading, self._origin).root.records((self._records.max() + 1, self._last_number + 1))
            self._records, self._partial = self._records | later, False
        return self._records

    def operand(self, reading: Reading) -> Operand:
        return Operand(self.all_records(reading), self._origin.trimmed(), self._scores)

    def exact_count(self) -> int:
        if self._partial:
            with self._read() as reading:
                self.all_records(reading)
        return len(self._records)

    def sorted(self, keys: Sequence[SortKey]) -> Hits:
        with self._read() as reading:
            records, wanted = self.all_records(reading), criteria(reading.scope, keys)
            result = copy.copy(self)
            result._order = Order.of(reading.scope, reading.snapshot, records, wanted, self._scores)
        result.count, result.precision = len(records), "subset" if self.precision == "subset" else "exact"
        return result

    def facets(self, requests: Sequence[FacetRequest]) -> list[Facet]:
        facets = []
        with self._read() as reading:
            for request in requests:
                index, kind, tallies = count_facet(reading, self.all_records(reading), request)
                analyser = reading.scope.installation.analyser(index, kind)
                facets.append(Facet(str(request.index), kind, [index_term(analyser, *tally[:3]) for tally in tallies]))
        return facets

    def fetch(
        self, start: int, number: int, syntax: str | None = None, elements: str | None = None
    ) -> list[Record | Diagnostic]:
        if start < 0 or number < 0:
            raise Diagnostic(Bib1.PRESENT_REQUEST_OUT_OF_RANGE, start)
        if not self.count:
            return []
        with self._read() as reading:
            numbers = self._page(self._check(reading), start, start + number)
            if elements and elements.startswith(special.FACETS):
                return [self._facet_record(reading, syntax, elements)] * len(numbers) if numbers else []
            matches = matched_words(reading, self._origin, numbers) if elements == special.SNIPPET else {}
            return [self._record(reading, each, syntax, elements, matches.get(each)) for each in numbers]

    def _page(self, reading: Reading, start: int, stop: int) -> Sequence[int]:
        if self._order:
            return self._order.page(reading.scope, reading.snapshot, start, stop)
        records = self.all_records(reading) if stop > len(self._records) else self._records
        stop = min(stop, len(records))
        return records[start:stop].to_array() if start < stop else ()

    def _record(
        self,
        reading: Reading,
        number: int,
        syntax: str | None,
        elements: str | None,
        matches: set[tuple[str, str, int]] | None,
    ) -> Record | Diagnostic:
        if (stored := reading.snapshot.record(number)) is None:
            return Diagnostic(Bib1.RECORD_DELETED, number)
        installation, relevance = reading.scope.installation, self._scores[number] if self._scores else None
        data, database = reading.snapshot.data(stored), stored.database
        record = StoredRecord(
            data, stored.record_type, number, database, stored.file_name, stored.static_rank, relevance
        )
        try:
            if not elements or not elements.startswith(special.PREFIX):
                rendered = render(installation, record, syntax, elements)
            elif matches is not None:
                rendered = special.render_snippets(installation, record, syntax, matches)
            elif (index := special.index_of(elements)) and not _knows(reading, index):
                raise Diagnostic(Bib1.ELEMENT_SET_NAME_NOT_VALID, elements)
            else:
                rendered = special.render_special(installation, record, syntax, elements)
        except Diagnostic as problem:
            return problem.with_traceback(None)
        return Record(rendered.syntax, rendered.data, database, number, relevance, rendered.elements)

    def _facet_record(self, reading: Reading, syntax: str | None, elements: str) -> Record | Diagnostic:
        facets = []
        try:
            for request in special.facet_requests(elements):
                tallies = count_facet(reading, self.all_records(reading), request).tallies
                facets.append((request, [(each.display.decode("utf-8", "replace"), *each[2:]) for each in tallies]))
            return special.render_facets(facets, syntax)._replace(database=reading.scope.databases[0].name)
        except Diagnostic as problem:
            if problem.code == Bib1.UNSUPPORTED_USE_ATTRIBUTE:
                return Diagnostic(Bib1.ELEMENT_SET_NAME_NOT_VALID, elements)
            return problem.with_traceback(None)


def _knows(reading: Reading, index: str) -> bool:
    return bool(reading.scope.kinds(index) or reading.scope.kinds(index, sort=True) or reading.scope.awaits(index))


class TermHits(Hits):
    """The index terms that a leaf matched, each as a record."""

    def __init__(self, reading: Reading, leaf: Leaf) -> None:
        self._analyser, counts = leaf.access.analyser, dict[bytes, tuple[bytes, int]]()
        self._index = leaf.access.registers[0].name if leaf.access.registers else ""
        for word in leaf.words if self._analyser else ():
            reading.budget.spend(_TERM_BYTES * len(word.terms))
            seen: dict[bytes, tuple[bytes, int]] = {}
            for key, display, hits in word.terms:
                seen[key] = display, hits + seen.get(key, (display, 0))[1]
            counts |= seen
        self._terms = sorted(counts.items())
        self.count = len(self._terms)

    def fetch(
        self, start: int, number: int, syntax: str | None = None, elements: str | None = None
    ) -> list[Record | Diagnostic]:
        if elements not in (None, "F", "B"):
            raise Diagnostic(Bib1.ELEMENT_SET_NAME_NOT_VALID, elements)
        return [special.render_term(self._index, term, syntax) for term in self._page(start, number)]

    def _page(self, start: int, number: int) -> list[IndexTerm]:
        page = self._terms[start : start + number]
        return [index_term(self._analyser, key, *counted) for key, counted in page] if self._analyser else []
