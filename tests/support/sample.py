"""The sample catalogue as ISO 2709."""

from functools import cache
from pathlib import Path

from zebrapy.config.shipped import PROFILES
from zebrapy.filters.containers import split_any
from zebrapy.filters.marc.reading import read_record

SAMPLES = PROFILES / "samples"


@cache
def _books():
    with open(SAMPLES / "books.mrk", "rb") as file:
        return tuple(read_record(record.data)[0].data for record in split_any(file))


def books():
    return list(_books())


def write_books(path):
    Path(path).write_bytes(b"".join(_books()))
    return path
