"""How many records go into a batch."""

from __future__ import annotations

from zebrapy.config.settings import Settings
from zebrapy.indexing.workers import core_count

SPREAD_FROM = 1 << 20  # bytes of input from which starting other processes pays

_LEAST = 1 << 18
_MOST = 24 << 20
_DEFAULT_MEGABYTES = 640
_MOST_RECORDS = 0xFFFF  # so that a record's place fits a narrow posting
_MEMORY_PER_BYTE = 20  # a batch on its way, being inverted, and on its way back


def batch_limit(settings: Settings) -> int:
    memory = (settings.memory_mb or _DEFAULT_MEGABYTES) << 20
    return max(SPREAD_FROM, min(_MOST, memory // (_MEMORY_PER_BYTE * core_count())))


class Batcher:
    """Large batches merge faster; small ones at the start and the end keep every worker busy."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self.expected = 0  # bytes of input, as far as they are known
        self.seen = 0
        self._size = self._records = 0

    def count(self, size: int, records: int = 1) -> None:
        self.seen += size
        self._size += size
        self._records += records

    def room(self, workers: int) -> tuple[int, int]:
        """The bytes and the records that the present batch can still take."""
        before = self.seen - self._size
        wanted = max(SPREAD_FROM, before // workers)
        if self.expected > before and workers > 1:
            wanted = min(wanted, max(_LEAST, (self.expected - before) // (2 * workers)))
        return min(wanted, self._limit) - self._size, _MOST_RECORDS - self._records

    def is_full(self, workers: int) -> bool:
        return min(self.room(workers)) <= 0

    def next_batch(self) -> None:
        self._size = self._records = 0
