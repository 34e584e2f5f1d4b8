"""Registered object identifiers of attribute sets and record syntaxes, and the names that people use for them."""

from __future__ import annotations

import re

Z3950 = "1.2.840.10003"

BIB1 = f"{Z3950}.3.1"
EXP1 = f"{Z3950}.3.2"
GILS = f"{Z3950}.3.5"
UTILITY = f"{Z3950}.3.11"
XD1 = f"{Z3950}.3.12"
ZTHES = f"{Z3950}.3.13"
IDXPATH = f"{Z3950}.3.1000.81.2"

ATTRIBUTE_SETS = {
    "bib-1": BIB1,
    "exp-1": EXP1,
    "ext-1": f"{Z3950}.3.3",
    "ccl-1": f"{Z3950}.3.4",
    "gils": GILS,
    "stas": f"{Z3950}.3.6",
    "collections-1": f"{Z3950}.3.7",
    "cimi-1": f"{Z3950}.3.8",
    "geo": f"{Z3950}.3.9",
    "zbig": f"{Z3950}.3.10",
    "util": UTILITY,
    "xd-1": XD1,
    "zthes": ZTHES,
    "fin-1": f"{Z3950}.3.14",
    "dan-1": f"{Z3950}.3.15",
    "holdings": f"{Z3950}.3.16",
    "idxpath": IDXPATH,
}
_SET_ALIASES = {"utility": UTILITY, "zthes1": ZTHES, "explain": EXP1, "gilsattset": GILS}

RECORD_SYNTAXES = {
    "unimarc": f"{Z3950}.5.1",
    "intermarc": f"{Z3950}.5.2",
    "usmarc": f"{Z3950}.5.10",
    "ukmarc": f"{Z3950}.5.11",
    "normarc": f"{Z3950}.5.12",
    "librismarc": f"{Z3950}.5.13",
    "danmarc": f"{Z3950}.5.14",
    "finmarc": f"{Z3950}.5.15",
    "mab": f"{Z3950}.5.16",
    "canmarc": f"{Z3950}.5.17",
    "rusmarc": f"{Z3950}.5.28",
    "explain": f"{Z3950}.5.100",
    "sutrs": f"{Z3950}.5.101",
    "opac": f"{Z3950}.5.102",
    "summary": f"{Z3950}.5.103",
    "grs-1": f"{Z3950}.5.105",
    "html": f"{Z3950}.5.109.3",
    "xml": f"{Z3950}.5.109.10",
    "application-xml": f"{Z3950}.5.109.11",
    "soif": f"{Z3950}.5.1000.81.2",
    "json": f"{Z3950}.5.1000.81.3",
}
_SYNTAX_ALIASES = {"marc21": "usmarc", "marc": "usmarc", "textxml": "xml", "cnmarc": "unimarc"}


def normalise_name(name: str) -> str:
    """Names of indexes and attribute sets are compared without hyphens and case."""
    return name.replace("-", "").lower()


_SETS_BY_NAME = {normalise_name(name): oid for name, oid in ATTRIBUTE_SETS.items()} | _SET_ALIASES
_SYNTAXES_BY_NAME = (
    {normalise_name(name): name for name in RECORD_SYNTAXES}
    | {oid: name for name, oid in RECORD_SYNTAXES.items()}
    | _SYNTAX_ALIASES
)


def attribute_set_oid(name: str) -> str | None:
    """The identifier for a set's name or dotted number; None if it is neither."""
    return name if re.fullmatch(r"[0-9]+(\.[0-9]+)+", name) else _SETS_BY_NAME.get(normalise_name(name))


def attribute_set_name(oid: str) -> str:
    return next((name for name, known in ATTRIBUTE_SETS.items() if known == oid), oid)


def syntax_name(name_or_oid: str) -> str:
    """The key in RECORD_SYNTAXES for any spelling of a record syntax. An unknown one comes back as it is."""
    return _SYNTAXES_BY_NAME.get(normalise_name(name_or_oid), name_or_oid)
