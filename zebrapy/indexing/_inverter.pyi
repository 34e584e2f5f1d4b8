from collections.abc import Callable

from zebrapy.filters.base import Entry
from zebrapy.indexing.steps import RegisterName
from zebrapy.text._tokenizer import Tokenizer

class Inverter:
    def __init__(self, resolve: Callable[[str, str], tuple[RegisterName, Tokenizer, int, bool] | None]) -> None: ...
    def add(self, entries: list[Entry]) -> int: ...
    def finish(self) -> tuple[bytearray, bool, list[tuple[RegisterName, int, int]]]: ...
