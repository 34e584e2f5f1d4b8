"""Symbols as they are written in a key: UTF-8, extended to 31 bits."""

from __future__ import annotations

from collections.abc import Iterator


def encode(symbol: int) -> bytes:
    if symbol < 0x80:
        return bytes((symbol,))
    following = max(1, (symbol.bit_length() - 2) // 5)
    lead = (0xFF80 >> following & 0xFF) | symbol >> 6 * following
    return bytes((lead, *(0x80 | symbol >> 6 * place & 0x3F for place in reversed(range(following)))))


def decode(key: bytes) -> Iterator[int]:
    symbol = following = 0
    for byte in key:
        if following:
            symbol, following = symbol << 6 | byte & 0x3F, following - 1
        elif byte < 0x80:
            symbol = byte
        else:
            free = (byte ^ 0xFF).bit_length()
            symbol, following = byte & (1 << free) - 1, 7 - free
        if not following:
            yield symbol
