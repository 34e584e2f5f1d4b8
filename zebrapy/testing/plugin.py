"""The `z3950_target` fixture. Every pytest run loads this module, so it imports nothing until a test asks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from zebrapy.testing.target import Target


@pytest.fixture
def z3950_target() -> Iterator[Callable[..., Target]]:
    """Start a local Z39.50 and SRU target: `z3950_target(records=[{"title": "Moby Dick"}]).address`.

    Takes the arguments of `zebrapy.testing.Target`. Every target stops when the test ends.
    """
    from zebrapy.testing.target import Target

    with ExitStack() as started:

        def start(*arguments: Any, **options: Any) -> Target:
            return started.enter_context(Target(*arguments, **options))

        yield start
