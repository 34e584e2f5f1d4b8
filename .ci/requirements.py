"""Prints the requirements of one of the project's extras, with those of the extras that it includes."""

import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]


def requirements(extra: str) -> Iterator[str]:
    for requirement in PROJECT["optional-dependencies"][extra]:
        if requirement.startswith(own := f"{PROJECT['name']}["):
            for included in requirement.removeprefix(own).rstrip("]").split(","):
                yield from requirements(included)
        else:
            yield requirement


print(*requirements(sys.argv[1]), sep="\n")
