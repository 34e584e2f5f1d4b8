"""Symbols as they are written in a key: UTF-8, extended to 31 bits."""

from __future__ import annotations


def encode(symbol: int) -> bytes:
    if symbol < 0x80:
        return bytes((symbol,))
    following = max(1, (symbol.bit_length() - 2) // 5)
    lead = (0xFF80 >> following & 0xFF) | symbol >> 6 * following
    return bytes((lead, *(0x80 | symbol >> 6 * place & 0x3F for place in reversed(range(following)))))
