"""ICU chains. Only `release` may be imported where the `icu` extra could be missing."""
