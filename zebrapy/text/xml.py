"""Text on its way into XML or HTML."""

from __future__ import annotations

import re

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def escape(text: str, quote: bool = True) -> str:
    """Characters that XML cannot hold become U+FFFD. Without `quote`, the result is fit for element content only."""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return NOT_IN_XML.sub("\ufffd", text.replace('"', "&quot;") if quote else text)
