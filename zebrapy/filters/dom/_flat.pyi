from collections.abc import Mapping

from zebrapy.filters.base import Entry, Targets

def flat_entries(serialised: bytes, prefix: bytes, targets: Mapping[str, Targets]) -> list[Entry] | None: ...
