"""Writing XML and HTML so that text stays text: whatever is not `Markup` is escaped."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from zebrapy.text.xml import escape

_VOID_IN_HTML = frozenset({"input", "link", "meta", "br"})


class Markup(str):
    __slots__ = ()


Content: TypeAlias = str | int | Iterable["Content"] | None


def join(*contents: Content) -> Markup:
    return Markup("".join(map(_render, contents)))


def tag(name: str, /, *contents: Content, **attributes: str | int | None) -> Markup:
    """An attribute's `_` is written as `-`, a last one is dropped, and None or False leaves the attribute out."""
    start = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{"" if value is True else escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    if not contents and name in _VOID_IN_HTML:
        return Markup(f"<{start}/>")
    return Markup(f"<{start}>{''.join(map(_render, contents))}</{name}>")


def _render(content: Content) -> str:
    if isinstance(content, str):
        return content if isinstance(content, Markup) else escape(content)
    if content is None or isinstance(content, bool):
        return ""
    return str(content) if isinstance(content, int) else "".join(map(_render, content))
