"""The sample catalogue as ISO 2709."""

from functools import cache
from pathlib import Path

from zebrapy.config.shipped import PROFILES
from zebrapy.filters.marc.reading import read_file

SAMPLES = PROFILES / "samples"


@cache
def _books():
    with open(SAMPLES / "books.mrk", "rb") as file:
        return tuple(record.data for record in read_file(file))


def books():
    return list(_books())


def write_books(path):
    Path(path).write_bytes(b"".join(_books()))
    return path
