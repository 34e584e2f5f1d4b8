"""Checks a password against the hashes that htpasswd and crypt(3) write."""

from __future__ import annotations

import base64
import ctypes
import hashlib
import hmac
from functools import cache

_CRYPT_ALPHABET = b"./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
_CRYPT_DATA_SIZE = 256 * 1024  # more than any C library's struct crypt_data


def matches(password: str, stored: str, hashed: bool) -> bool:
    given: bytes | None = password.encode()
    if hashed:
        given = rehash(password, stored)
    return given is not None and hmac.compare_digest(given, stored.encode())


def rehash(password: str, stored: str) -> bytes | None:
    """The password hashed by the method and salt of `stored`; None if that method is not available."""
    secret = password.encode()
    if stored.startswith("{SHA}"):
        return b"{SHA}" + base64.b64encode(hashlib.sha1(secret).digest())
    if stored.startswith("$apr1$"):
        return _apache_md5(secret, stored.split("$")[2][:8].encode())
    library = _crypt_library()
    if library is None or b"\0" in secret:
        return None
    workspace = ctypes.create_string_buffer(_CRYPT_DATA_SIZE)
    result: bytes | None = library.crypt_r(secret, stored.encode(), workspace)
    return result if result and not result.startswith(b"*") else None


@cache
def _crypt_library() -> ctypes.CDLL | None:
    """Python has had no crypt module since 3.13."""
    for name in ("libcrypt.so.1", "libcrypt.so.2", None):
        try:
            library = ctypes.CDLL(name)
            library.crypt_r.restype = ctypes.c_char_p
        except (OSError, AttributeError):
            continue
        return library
    return None


def _apache_md5(secret: bytes, salt: bytes) -> bytes:
    """htpasswd's default: MD5-crypt under another prefix, which crypt(3) does not know."""
    mixed = hashlib.md5(secret + salt + secret).digest()
    bits = b"".join(b"\0" if bit == "1" else secret[:1] for bit in reversed(f"{len(secret):b}"))
    digest = hashlib.md5(secret + b"$apr1$" + salt + (mixed * len(secret))[: len(secret)] + bits).digest()
    for turn in range(1000):
        first, last = (secret, digest) if turn & 1 else (digest, secret)
        digest = hashlib.md5(first + (salt if turn % 3 else b"") + (secret if turn % 7 else b"") + last).digest()
    number = int.from_bytes(digest[at] for at in (11, 4, 10, 5, 3, 9, 15, 2, 8, 14, 1, 7, 13, 0, 6, 12))
    return b"$apr1$" + salt + b"$" + bytes(_CRYPT_ALPHABET[number >> shift & 63] for shift in range(0, 132, 6))
