class Layout:
    data: bytes
    readable: bool  # every field was found, and has its indicators
    exact: bool  # and all lengths and offsets are true
    ascii: bool
    utf8: bool
    escapes: bool  # holds an ESC byte
    def __init__(self, data: bytes) -> None: ...
    def first(self, tag: bytes, code: bytes | None = None) -> bytes | None:
        """The content of the first such field or subfield."""

    def fields(self) -> list[tuple[bytes, bytes, bool]]:
        """Tag, content, and whether it is a control field."""

    def marcxml(self, ending: bytes = b"") -> bytes:
        """`ending` is markup to put before the end tag."""
