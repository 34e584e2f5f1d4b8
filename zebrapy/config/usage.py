"""What becomes of a line that a table of the GRS filters does not take."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from pathlib import Path

from zebrapy.diagnostics import ConfigError

log = logging.getLogger("zebrapy.config")


def report_misuse(directive: str, usage: Mapping[str, str], path: Path, line: int) -> None:
    """Wrong arguments are an error. An unknown directive is passed over with a warning, as Zebra passes it over."""
    if arguments := usage.get(directive.lower()):
        raise ConfigError(f"expected '{directive} {arguments}'", path, line)
    log.warning("%s:%d: unknown directive '%s' is ignored", path, line, directive)
