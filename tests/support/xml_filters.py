"""Small installations for the tests of the XML filters."""

import io
import random

from support.fuzzing import FUZZ_SCALE, mutated

from zebrapy.config.settings import Settings
from zebrapy.filters.base import LostRecord, StoredRecord
from zebrapy.filters.installation import Installation

Z = 'xmlns:z="http://indexdata.com/zebra-2.0"'
XSL = 'version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def install(folder, files):
    write(folder, {"zebra.cfg": "profilePath: .\n", **files})
    return Installation(Settings.load(folder / "zebra.cfg", base=folder))


def stylesheet(body, declarations=""):
    """One whose only template is for the root."""
    return f'<xsl:stylesheet {XSL} {Z}>{declarations}<xsl:template match="/">{body}</xsl:template></xsl:stylesheet>'


def documents(filter, data, encoding=None):
    records = filter.split(io.BytesIO(data.encode() if isinstance(data, str) else data), encoding)
    return [record if isinstance(record, LostRecord) else filter.extract(record) for record in records]


def listed(entries):
    """Entries as "index:type index:type=text"."""
    return [f"{' '.join(map(':'.join, targets.registers))}={text.decode()}" for targets, text in entries]


def stored(document, score=None):
    return StoredRecord(document.stored, "", 7, "Default", "in/a.xml", document.static_rank, score)


def mutations(sample: bytes, rounds, pieces=(b"<", b">", b"/", b'"', b"&", b"\xff", b"(", b",", b"[", b" ", b"\n")):
    chance = random.Random(len(sample))
    for _ in range(rounds * FUZZ_SCALE):
        yield mutated(sample, chance, pieces)
