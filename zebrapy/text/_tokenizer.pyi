from collections.abc import Callable

class Tokenizer:
    def terms(self, text: bytes) -> list[tuple[bytes, bytes]]: ...

class CachingTokenizer(Tokenizer):
    def __init__(self, analyse: Callable[[str], list[tuple[bytes, str]]], memory: int) -> None: ...
