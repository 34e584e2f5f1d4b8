"""Where the attribute sets, character maps and profiles that come with zebrapy lie."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
_HOME = _PACKAGE if (_PACKAGE / "tab").is_dir() else _PACKAGE.parent  # a wheel, else a checkout

TAB = _HOME / "tab"
PROFILES = _HOME / "profiles"
