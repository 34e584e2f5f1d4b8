"""The identity of a record that has no number."""

from __future__ import annotations

import unicodedata


def content_identity(text: str) -> bytes:
    """The same whether accents are composed or not."""
    from hashlib import blake2b

    return b"content:" + blake2b(unicodedata.normalize("NFC", text).encode(), digest_size=16).hexdigest().encode()
