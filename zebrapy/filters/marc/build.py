"""Makes a MARC 21 record of a plain dictionary or a pymarc record."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

from zebrapy.diagnostics import RecordError
from zebrapy.filters.marc import marcjson
from zebrapy.filters.marc.iso2709 import assemble
from zebrapy.filters.marc.reading import read_record
from zebrapy.filters.marc.record import DEFAULT_LEADER, ControlField, DataField, Field, MarcRecord

if TYPE_CHECKING:
    import pymarc

# Each value of these keys is a field of one subfield: tag, indicators, code.
_REPEATED = {
    "isbn": ("020", "  ", "a"),
    "issn": ("022", "  ", "a"),
    "identifier": ("024", "8 ", "a"),
    "edition": ("250", "  ", "a"),
    "series": ("490", "0 ", "a"),
    "note": ("500", "  ", "a"),
    "abstract": ("520", "  ", "a"),
    "subject": ("650", " 4", "a"),
    "url": ("856", "40", "u"),
}
KEYS = ("id", "title", "subtitle", "author", "year", "place", "publisher", "language", *_REPEATED)
_SYNONYMS = {f"{key}s": key for key in KEYS} | {"creator": "author", "date": "year", "description": "abstract"}
_ARTICLE = re.compile(r"(?:The|An?) (?=\S)")


def build_record(source: Mapping[str, object] | pymarc.Record) -> bytes:
    """ISO 2709 in UTF-8. A dictionary has some of KEYS, or is MARC-in-JSON. Raises RecordError."""
    if not isinstance(source, Mapping):
        return _from_pymarc(source)
    return (marcjson.from_value(dict(source)) if "fields" in source else from_values(source)).to_iso2709()


def from_values(source: Mapping[str, object]) -> MarcRecord:
    values: dict[str, list[str]] = {key: [] for key in KEYS}
    for key, value in source.items():
        name = _SYNONYMS.get(str(key).lower(), str(key).lower())
        if name not in values:
            raise RecordError(f"a record has no key {key!r}; there are {', '.join(KEYS)}")
        values[name] += _texts(key, value)
    if not any(values.values()):
        raise RecordError("the record is empty")
    if len(values["id"]) > 1:
        raise RecordError("a record has one id")
    fields: list[Field] = [ControlField("001", number) for number in values["id"]]
    fields += [ControlField("008", _coded(values)), *_titles(values)]
    fields += [DataField("700" if n else "100", "1 ", [("a", name)]) for n, name in enumerate(values["author"])]
    if len(values["language"]) > 1 or any(len(code) != 3 for code in values["language"]):
        fields.append(DataField("041", "  ", [("a", code) for code in values["language"]]))
    imprint = [
        (code, text) for code, key in (("a", "place"), ("b", "publisher"), ("c", "year")) for text in values[key]
    ]
    if imprint:
        fields.append(DataField("264", " 1", imprint))
    for key, (tag, indicators, code) in _REPEATED.items():
        fields += [DataField(tag, indicators, [(code, text)]) for text in values[key]]
    return MarcRecord(DEFAULT_LEADER, sorted(fields, key=lambda field: field.tag))


def _texts(key: str, value: object) -> list[str]:
    items = [item for item in (value if isinstance(value, (list, tuple)) else [value]) if item is not None]
    for item in items:
        if not isinstance(item, (str, int)) or isinstance(item, bool):
            raise RecordError(f"{key!r} takes text, a number or a list of them, not {type(item).__name__}")
    return [text for item in items if (text := str(item).strip())]


def _coded(values: Mapping[str, list[str]]) -> str:
    """Field 008, with the year and the language."""
    year = re.search("(?<![0-9])[0-9]{4}(?![0-9])|^[0-9]{1,3}$", " ".join(values["year"]))
    language = next((code for code in values["language"][:1] if re.fullmatch("[a-zA-Z]{3}", code)), "   ")
    return f"      {'s' + year[0].zfill(4) if year else 'nuuuu'}    xx {'|' * 17}{language} d"


def _titles(values: Mapping[str, list[str]]) -> list[DataField]:
    main, *others = values["title"] or [""]
    if subtitle := " ".join(values["subtitle"]):
        subfields = [("a", f"{main} :"), ("b", subtitle)] if main else [("a", subtitle)]
    else:
        subfields = [("a", main)]
    article = _ARTICLE.match(main) if values["language"][:1] in ([], ["eng"], ["en"]) else None
    indicators = f"{int(bool(values['author']))}{article.end() if article else 0}"
    return [DataField("245", indicators, subfields)] * bool(main or subtitle) + [
        DataField("246", "3 ", [("a", title)]) for title in others
    ]


def _from_pymarc(source: pymarc.Record) -> bytes:
    """Not by `as_marc`, which cannot write a long record and takes the leader's word for the character set."""

    def raw(text: str | bytes | None) -> bytes:
        return text if isinstance(text, bytes) else str(text or "").encode(errors="replace")

    fields = []
    for field in source.fields:
        if field.control_field:
            content = raw(field.data)
        else:
            content = b"".join(raw(indicator)[:1].ljust(1) for indicator in (field.indicator1, field.indicator2))
            content += b"".join(b"\x1f" + raw(code) + raw(text) for code, text in field.subfields)
        fields.append((raw(field.tag)[:3].zfill(3), content))
    if not fields:
        raise RecordError("the record has no fields")
    return read_record(assemble(raw(str(source.leader)), fields))[0].data
