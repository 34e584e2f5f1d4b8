"""The index on disk as a `Source`, with the operations that change it."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from zebrapy.catalog.hits import IndexHits
from zebrapy.config.settings import Settings
from zebrapy.diagnostics import Bib1, Diagnostic, ZebrapyError
from zebrapy.filters.installation import Installation
from zebrapy.indexing.staleness import needs_rebuild, staleness
from zebrapy.query import zthes
from zebrapy.query.rpn import Query, Term
from zebrapy.query.source import NO_SETS, AccessPoint, Action, DatabaseInfo, Hits, Operation, ScanResult, Source
from zebrapy.search.plan import Operand, Origin, Plan
from zebrapy.search.reading import Budget, Reading
from zebrapy.search.scan import scan
from zebrapy.search.scope import Scope
from zebrapy.store.schema import DEFAULT_DATABASE, Database, Schema
from zebrapy.store.snapshot import Snapshot
from zebrapy.store.store import Store

if TYPE_CHECKING:
    from zebrapy.indexing.changes import Changes
    from zebrapy.indexing.indexer import Indexer

_SCOPE_CACHE = 200

_log = logging.getLogger("zebrapy.search")


class Engine(Source):
    """It opens nothing until it is used. An index that does not exist yet is empty."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.installation = settings, Installation(settings)
        self.default_database = settings.get("database", DEFAULT_DATABASE)
        self.store = Store(settings.index_dir)
        self._scopes: tuple[Schema | None, dict[tuple[str, ...], Scope]] = None, {}
        self._indexer: Indexer | None = None
        self._noticed: set[str] = set()
        self._lock = threading.Lock()

    def database_names(self) -> list[str]:
        with self.store.snapshot() as snapshot:
            return [database.name for database in snapshot.schema.databases.values()] or [self.default_database]

    def describe(self) -> list[DatabaseInfo]:
        with self.store.snapshot() as snapshot:
            databases = list(snapshot.schema.databases.values()) or [Database(self.default_database)]
            return [self._describe(snapshot, database) for database in databases]

    def _describe(self, snapshot: Snapshot, database: Database) -> DatabaseInfo:
        points: dict[str, AccessPoint] = {}
        for (index, kind), register in sorted(database.registers.items()):
            if not index.startswith("_"):
                point = points.get(index) or AccessPoint(register.name, "", self.installation.uses(index))
                points[index] = point._replace(registers=point.registers + kind)
        kinds = tuple(dict.fromkeys(record_type.family for record_type in database.record_types.values()))
        return DatabaseInfo(database.name, snapshot.members([database]).postings(), list(points.values()), kinds)

    def _read(self, databases: Sequence[str], timeout: float | None, lenient: bool = False) -> Reading:
        snapshot = self.store.snapshot()
        try:
            scope = self._scope(snapshot.schema, tuple(databases), lenient)
        except BaseException:
            snapshot.close()
            raise
        return Reading(scope, snapshot, Budget(timeout))

    def _scope(self, schema: Schema, names: tuple[str, ...], lenient: bool) -> Scope:
        known_schema, scopes = self._scopes
        if known_schema is not schema or len(scopes) > _SCOPE_CACHE:
            self._check_settings(schema)
            _, scopes = self._scopes = schema, {}
        if scope := scopes.get(names):
            return scope
        wanted = names or (
            [self.default_database] if schema.database(self.default_database) else list(schema.databases)
        )
        databases = [schema.database(name) or Database(name) for name in {n.casefold(): n for n in wanted}.values()]
        scope = Scope(self.installation, databases or [Database(self.default_database)])
        for database in databases:
            is_awaited = not schema.databases and database.name.casefold() == self.default_database.casefold()
            if not (is_awaited or schema.database(database.name)):
                if lenient:  # a result set outlives its database, and its records are then reported as deleted
                    return scope
                raise Diagnostic(Bib1.DATABASE_UNAVAILABLE, database.name)
        scopes[names] = scope
        return scope

    def _check_settings(self, schema: Schema) -> None:
        with self._lock:
            if needs_rebuild(schema, self.installation):
                # The files may have been edited, and the index rebuilt, since this process read them.
                self.installation, self._indexer = Installation(self.settings), None
            if needs_rebuild(schema, self.installation):
                raise Diagnostic(Bib1.DATABASE_UNAVAILABLE, staleness(schema, self.installation)[0])
            if self.settings.configured:
                for problem in set(staleness(schema, self.installation)) - self._noticed:
                    self._noticed.add(problem)
                    _log.warning("%s", problem)

    @staticmethod
    def _operand(reading: Reading, sets: Mapping[str, Hits], name: str) -> Operand:
        if (hits := sets.get(name)) is None:
            raise Diagnostic(Bib1.RESULT_SET_DOES_NOT_EXIST, name)
        if not isinstance(hits, IndexHits):
            raise Diagnostic(Bib1.RESULT_SET_NOT_SUPPORTED_AS_A_SEARCH_TERM, f"{name} holds no records of this index")
        return hits.operand(reading)

    def search(
        self,
        query: Query,
        databases: Sequence[str] = (),
        sets: Mapping[str, Hits] = NO_SETS,
        timeout: float | None = None,
    ) -> Hits:
        if hits := self._search(query, databases, sets, timeout, completed=False):
            return hits
        from zebrapy.catalog.thesaurus_relations import complete_relations

        hits = self._search(complete_relations(query, self, databases), databases, sets, timeout, completed=True)
        assert hits
        return hits

    def _search(
        self, query: Query, databases: Sequence[str], sets: Mapping[str, Hits], timeout: float | None, completed: bool
    ) -> IndexHits | None:
        """None for a search of a thesaurus whose relations have not been looked up yet."""
        with self._read(databases, timeout) as reading:
            plan = Plan(reading, query, lambda name: self._operand(reading, sets, name))
            if plan.has_thesaurus_terms and not completed:
                return None
            names = reading.scope.names
            return IndexHits(plan, Origin(query, names, plan.operands), lambda: self._read(names, timeout, True))

    def scan(
        self,
        start: Term,
        databases: Sequence[str] = (),
        number: int = 20,
        position: int = 0,
        step: int = 0,
        sets: Mapping[str, Hits] = NO_SETS,
        timeout: float | None = None,
    ) -> ScanResult:
        with self._read(databases, timeout) as reading:
            term = start if reading.scope.access(start) else zthes.translate(start)
            if not (isinstance(term, Term) and (access := reading.scope.access(term))):
                raise Diagnostic(Bib1.MALFORMED_SCAN, "these attributes name more than one index")
            name = access.request.result_set
            within = None if name is None else self._operand(reading, sets, name).records
            return scan(reading, access, term.text, number, position, step, within)

    @property
    def indexer(self) -> Indexer:
        from zebrapy.indexing.indexer import Indexer

        with self._lock:
            indexer = self._indexer = self._indexer or Indexer(self.installation, self.store)
        return indexer

    @contextmanager
    def changes(
        self,
        database: str | None = None,
        record_type: str | None = None,
        encoding: str | None = None,
        strict: bool = False,
    ) -> Iterator[Changes]:
        from zebrapy.indexing.changes import Options

        with self.indexer.changes(Options(database or self.default_database, record_type, encoding, strict)) as changes:
            yield changes

    def update_record(
        self,
        action: Action,
        database: str,
        data: bytes,
        identity: str | None = None,
        number: int | None = None,
        record_type: str | None = None,
    ) -> int | None:
        with _as_diagnostic(), self.changes(database, record_type, strict=True) as changes:
            if action in ("delete", "adelete") and number:
                changes.delete_number(number, action)
            elif action in ("delete", "adelete") and identity:
                changes.delete_identity(identity, action)
            else:
                changes.add_record(data, action, identity, number or 0)
        return changes.outcome.numbers[0] if changes.outcome.numbers else None

    def administer(self, operation: Operation, database: str | None = None) -> None:
        with _as_diagnostic():
            if operation in ("create", "drop"):
                with self.changes(strict=True) as changes:
                    (changes.create if operation == "create" else changes.drop)(database or self.default_database)
            else:
                {"init": self.indexer.init, "commit": self.indexer.commit, "clean": self.indexer.clean}[operation]()

    def reindex(self) -> int:
        return self.indexer.reindex()

    def backup(self, folder: str | PathLike[str]) -> Path:
        return self.store.back_up(Path(folder))

    def close(self) -> None:
        self.store.close()


@contextmanager
def _as_diagnostic() -> Iterator[None]:
    try:
        yield
    except Diagnostic:
        raise
    except (ZebrapyError, OSError) as error:
        raise Diagnostic(Bib1.EXTENDED_SERVICE_EXECUTION_FAILED, error) from None
