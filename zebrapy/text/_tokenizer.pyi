from collections.abc import Callable

from zebrapy.text.analyser import Token

class Tokenizer:
    def terms(self, text: bytes) -> list[tuple[bytes, bytes]]: ...

class CachingTokenizer(Tokenizer):
    def __init__(self, analyse: Callable[[str], list[Token]], memory: int) -> None: ...
