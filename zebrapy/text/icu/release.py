"""Which ICU is installed, found without loading it."""

from __future__ import annotations

import importlib.util
import os

from zebrapy.diagnostics import MissingExtra


def installed_release() -> str:
    """The names that the installer gave PyICU's folders of metadata, which hold its version."""
    spec = importlib.util.find_spec("icu")
    if spec is None or spec.origin is None:
        raise MissingExtra("an ICU chain", "icu")
    names = (name.lower() for name in os.listdir(os.path.dirname(os.path.dirname(spec.origin))))
    return " ".join(sorted(name for name in names if name.startswith("pyicu") and name.endswith("-info")))
