"""Hands a stored record to the renderer of its filter's family."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from importlib import import_module

from zebrapy.diagnostics import Bib1, Diagnostic, ZebrapyError
from zebrapy.filters.base import Filter, StoredRecord
from zebrapy.filters.installation import Installation
from zebrapy.query.source import Record

Renderer = Callable[[Filter, StoredRecord, str | None, str | None], Record]

# Imported when first needed, as most load lxml.
_MODULES = {"marc": "marc", "dc": "dublin_core", "dom": "dom", "grs": "grs.render", "text": "text", "zthes": "zthes"}


def _render_by_plug_in(filter: Filter, record: StoredRecord, syntax: str | None, elements: str | None) -> Record:
    if render := getattr(filter, "render", None):
        rendered: Record = render(record, syntax, elements)
        return rendered
    return Record(syntax or "sutrs", record.data)


@cache
def _renderer(family: str) -> Renderer:
    if family not in _MODULES:
        return _render_by_plug_in
    renderer: Renderer = import_module(f"zebrapy.retrieval.{_MODULES[family]}").render
    return renderer


def render(installation: Installation, record: StoredRecord, syntax: str | None, elements: str | None) -> Record:
    try:
        filter = installation.filter(record.record_type)
        return _renderer(filter.family)(filter, record, syntax, elements)
    except Diagnostic:
        raise
    except ZebrapyError as error:
        raise Diagnostic(Bib1.SYSTEM_ERROR_IN_PRESENTING_RECORDS, error) from None
