"""The keys that `zebra.cfg` may hold, in lower case. The page on moving from Zebra explains each."""

from __future__ import annotations

import re

WORKING = frozenset(
    {
        "attset",
        "chdir",
        "database",
        "dbaccess",
        "encoding",
        "estimatehits",
        "followlinks",
        "index",
        "keytmpdir",
        "memmax",
        "passwd",
        "passwd.c",
        "profilepath",
        "rank",
        "recordid",
        "recordtype",
        "register",
        "root",
        "schema",
        "shadow",
        "staticrank",
        "truncmax",
    }
)

# They tune what zebrapy does not have (lock files, loadable modules), or limit what it always does in full.
NEEDLESS = frozenset(
    {
        "explaindatabase",
        "facetnumrecs",
        "fileverboselimit",
        "isam",
        "lockdir",
        "modulepath",
        "openrw",
        "recordcompression",
        "settmpdir",
        "sortindex",
        "sortmax",
        "storedata",
        "storekeys",
        "tempfiles",
        "threads",
        "trunclimit",
    }
)

# They say how records are indexed.
PROFILING = frozenset({"attset", "index", "profilepath", "recordtype"})

WHOLE_NUMBERS = frozenset({"estimatehits", "followlinks", "staticrank", "truncmax"})


def bare_key(key: str) -> str | None:
    """A known key without its group and file extension; None for an unknown one."""
    if key.startswith("perm."):
        return "perm"
    if key in WORKING or key in NEEDLESS:
        return key
    if found := re.fullmatch(r"(?:.+\.)?(recordtype|recordid|database)\.[^.]+", key):
        return found[1]
    _, dot, rest = key.partition(".")
    return bare_key(rest) if dot and key.count(".") < 8 else None


def complaint(key: str) -> str:
    import difflib

    close = difflib.get_close_matches(key.lower().rpartition(".")[2], WORKING | NEEDLESS, 1, 0.75)
    return f"unknown setting {key!r} is ignored" + (f"; did you mean {close[0]!r}?" if close else "")
