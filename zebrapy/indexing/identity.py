"""`recordId`: what makes two records the same one."""

from __future__ import annotations

import re

from zebrapy.config.settings import Setting
from zebrapy.diagnostics import Diagnostic, RecordError
from zebrapy.filters.base import Entry, Targets
from zebrapy.filters.installation import Installation
from zebrapy.query.oids import attribute_set_oid, normalise_name

_TOKEN = re.compile(r"""\s*(?:\(\s*([^\s,()]+)\s*,\s*([^\s,()]+)\s*\)|\$(\w+)|"([^"]*)"|'([^']*)')\s*""")
_PREFERRED_KINDS = "0pw"  # the registers that keep most of a value come first


def is_by_file(setting: Setting | None) -> bool:
    return setting is not None and setting.value.lower() == "file"


class _IndexPart:
    def __init__(self, installation: Installation, index: str) -> None:
        self._installation, self._name, self._index = installation, index, normalise_name(index)
        self._kinds: dict[Targets, str] = {}

    def _kind_in(self, targets: Targets) -> str:
        kinds = [kind for index, kind in targets.registers if normalise_name(index) == self._index]
        kinds = [kind for kind in kinds if self._installation.register_type(kind)]
        kind = self._kinds[targets] = min(kinds, key=lambda kind: (_PREFERRED_KINDS + kind).index(kind), default="")
        return kind

    def value(self, entries: list[Entry]) -> str:
        """The first value that the record has in the index, folded as the index folds it."""
        known = self._kinds
        for targets, text in entries:
            kind = known[targets] if targets in known else self._kind_in(targets)
            if kind:
                analyser = self._installation.analyser(self._index, kind)
                tokens = analyser.tokens(text.decode("utf-8", "replace"))
                if value := " ".join([analyser.text(token.key, token.display) for token in tokens]).strip():
                    return value
        raise RecordError(f"it has no {self._name}, which recordId needs")


class IdentityRule:
    """A row of `(set,index)`, `$group`, `$database`, `$type`, `$filename` and quoted constants."""

    def __init__(self, installation: Installation, setting: Setting, group: str | None) -> None:
        self._group = group or ""
        self._parts: list[_IndexPart | tuple[bool, str]] = []  # a pair is a variable or a constant
        at = 0
        while at < len(setting.value):
            if not (token := _TOKEN.match(setting.value, at)):
                problem = f"expected 'file', (set,index), $variable or quoted text at {setting.value[at:]!r}"
                raise installation.settings.error(setting, problem)
            at = token.end()
            if token[2]:
                self._parts.append(
                    _IndexPart(installation, self._index_name(installation, setting, token[1], token[2]))
                )
            elif token[3] and token[3] not in ("group", "database", "type", "filename"):
                raise installation.settings.error(setting, f"there is no variable ${token[3]}")
            else:
                self._parts.append((bool(token[3]), token[3] or token[4] or token[5] or ""))

    @staticmethod
    def _index_name(installation: Installation, setting: Setting, attribute_set: str, use: str) -> str:
        if not use.isdecimal():
            return use
        try:
            return installation.index_name(attribute_set_oid(attribute_set) or attribute_set, int(use))
        except Diagnostic as problem:
            raise installation.settings.error(setting, f"{problem.message}: {problem.detail}") from None

    def identity(self, entries: list[Entry], database: str, record_type: str, file_name: str) -> bytes:
        values = []
        for part in self._parts:
            if isinstance(part, _IndexPart):
                values.append(part.value(entries))
            elif part[0]:
                variables = {"group": self._group, "database": database, "type": record_type, "filename": file_name}
                values.append(variables[part[1]])
            else:
                values.append(part[1])
        return "\x01".join(values).encode("utf-8", "surrogateescape")
