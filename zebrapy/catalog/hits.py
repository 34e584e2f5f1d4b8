"""Result sets of the index: record numbers, with their order and scores."""

from __future__ import annotations

from collections.abc import Sequence

from zebrapy.catalog.term_hits import TermHits
from zebrapy.catalog.views import Views
from zebrapy.diagnostics import Bib1, Diagnostic
from zebrapy.filters.base import StoredRecord
from zebrapy.query._findings import Findings
from zebrapy.query.source import Facet, FacetRequest, Hits, Record, SortKey, new_tuple
from zebrapy.retrieval import special
from zebrapy.retrieval.facets import FACETS, facet_requests, render_facets
from zebrapy.retrieval.records import Renderer
from zebrapy.search._scores import Scores
from zebrapy.search.evaluation import Evaluation
from zebrapy.search.facets import count_facet
from zebrapy.search.matches import matched_words
from zebrapy.search.plan import Operand, Origin, Plan
from zebrapy.search.ranking import score
from zebrapy.search.reading import Reading
from zebrapy.search.scan import index_term
from zebrapy.search.sorting import Order, criteria, embedded_criteria, order_of
from zebrapy.store._records import RecordSet


class ResultSet(Findings):
    """All of `IndexHits`, since a compiled class cannot inherit from an interpreted one."""

    def __init__(self, plan: Plan, views: Views, timeout: float | None) -> None:
        self._views, self._timeout = views, timeout
        self._evaluate(plan)

    def _evaluate(self, plan: Plan) -> None:
        reading, ranked = plan.reading, plan.is_ranked
        self._origin = Origin(plan.query, reading.scope.names, plan.operands)
        self._epoch, self._last_number = reading.snapshot.seen.epoch, reading.snapshot.last_number
        # An order needs every hit, so it rules out stopping early.
        ordered = ranked or len(plan.sorts) > 0 or reading.scope.static_rank
        wanted = embedded_criteria(reading.scope, plan.sorts) if ordered else []
        found = Evaluation(plan, not ordered)
        self._records, self.count, self._partial = found.records, found.hits, found.estimated
        self.leaf_counts = found.leaf_counts
        self._scores: Scores | None = score(plan, self._records) if ranked else None
        self._order: Order | None = order_of(reading, self._records, wanted, self._scores) if ordered else None
        self.precision = "subset" if reading.cut_short else "estimate" if self._partial else "exact"
        if plan.named:
            self.term_sets = {name: TermHits(reading, leaf) for name, leaf in plan.named.items()}

    def _read(self) -> Reading:
        """A later view of the same databases."""
        return self._views.read(self._origin.databases, self._timeout, True)

    def _check(self, reading: Reading) -> None:
        if reading.snapshot.seen.epoch != self._epoch and self.count:
            raise Diagnostic(Bib1.RESULT_SET_UNILATERALLY_DELETED, "the index was started anew")

    def _all_records(self, reading: Reading) -> RecordSet:
        self._check(reading)
        if self._partial:
            # What may have been presented stays as it was, and records added since the search stay out.
            later = Plan.of(reading, self._origin).root.records(self._records.end(), self._last_number + 1)
            self._records, self._partial = self._records.joined([later]), False
        return self._records

    def operand(self, reading: Reading) -> Operand:
        return Operand(self._all_records(reading), self._origin.trimmed(), self._scores)

    def exact_count(self) -> int:
        if self._partial:
            with self._read() as reading:
                self._all_records(reading)
        return len(self._records)

    def sorted(self, keys: Sequence[SortKey]) -> Hits:
        result = IndexHits.__new__(IndexHits)
        with self._read() as reading:
            result._records = self._all_records(reading)
            result._order = order_of(reading, result._records, criteria(reading.scope, keys), self._scores)
        result.count, result.precision = len(result._records), "subset" if self.precision == "subset" else "exact"
        result._views, result._timeout, result._origin = self._views, self._timeout, self._origin
        result._epoch, result._last_number, result._partial = self._epoch, self._last_number, False
        result._scores, result.leaf_counts, result.term_sets = self._scores, self.leaf_counts, self.term_sets
        return result

    def facets(self, requests: Sequence[FacetRequest]) -> list[Facet]:
        facets = []
        with self._read() as reading:
            for request in requests:
                index, kind, tallies = count_facet(reading, self._all_records(reading), request)
                analyser = reading.scope.installation.analyser(index, kind)
                terms = [index_term(analyser, key, display, hits) for key, display, hits, _ in tallies]
                facets.append(Facet(str(request.index), kind, terms))
        return facets

    def fetch(
        self, start: int, number: int, syntax: str | None = None, elements: str | None = None
    ) -> list[Record | Diagnostic]:
        if start < 0 or number < 0:
            raise Diagnostic(Bib1.PRESENT_REQUEST_OUT_OF_RANGE, start)
        if not self.count:
            return []
        reading = self._read()
        try:
            numbers = self._page(reading, start, start + number)
            if elements and elements.startswith(FACETS):
                return [self._facet_record(reading, syntax, elements)] * len(numbers) if numbers else []
            return self._rendered(reading, numbers, syntax, elements)
        finally:
            reading.snapshot.close()

    def _page(self, reading: Reading, start: int, stop: int) -> Sequence[int]:
        self._check(reading)
        if self._order is not None:
            return self._order.page(reading, start, stop)
        records = self._all_records(reading) if stop > self._records.size else self._records
        return records.page(start, min(stop, len(records))) if start < records.size else ()

    def _rendered(
        self, reading: Reading, numbers: Sequence[int], syntax: str | None, elements: str | None
    ) -> list[Record | Diagnostic]:
        renderer = Renderer(reading.scope.installation, syntax, elements, reading.scope.renderers)
        if renderer.is_special:
            if elements == special.SNIPPET:
                renderer.matches = matched_words(reading, self._origin, numbers)
            elif (index := special.index_of(elements or "")) and not _knows(reading, index):
                renderer.refusal = Diagnostic(Bib1.ELEMENT_SET_NAME_NOT_VALID, elements)
        found: list[Record | Diagnostic] = []
        for place, stored in enumerate(reading.snapshot.records(numbers)):
            number = numbers[place]
            if stored is None:
                found.append(Diagnostic(Bib1.RECORD_DELETED, number))
                continue
            data, relevance = reading.snapshot.data(stored), None if self._scores is None else self._scores[number]
            facts = data, stored.record_type, number, stored.database, stored.file_name, stored.static_rank, relevance
            found.append(renderer.deliver(new_tuple(StoredRecord, facts)))
        return found

    def _facet_record(self, reading: Reading, syntax: str | None, elements: str) -> Record | Diagnostic:
        try:
            facets = [
                (request, count_facet(reading, self._all_records(reading), request)[2])
                for request in facet_requests(elements)
            ]
            return render_facets(facets, syntax, reading.scope.names[0])
        except Diagnostic as problem:
            if problem.code == Bib1.UNSUPPORTED_USE_ATTRIBUTE:
                return Diagnostic(Bib1.ELEMENT_SET_NAME_NOT_VALID, elements)
            return problem.with_traceback(None)


class IndexHits(ResultSet, Hits):
    pass


def _knows(reading: Reading, index: str) -> bool:
    return bool(reading.scope.kinds(index) or reading.scope.kinds(index, sort=True) or reading.scope.awaits(index))
