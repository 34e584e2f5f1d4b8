from collections.abc import Callable

from zebrapy.text._tokenizer import Tokenizer

class CachingTokenizer(Tokenizer):
    def __init__(self, analyse: Callable[[str], list[tuple[bytes, str]]], memory: int) -> None: ...

class PiecewiseTokenizer(CachingTokenizer):
    def __init__(self, cut: Callable[[str], list[str]], inner: Tokenizer, memory: int) -> None: ...
