"""A local Z39.50 and SRU target for tests. With pytest, ask for the `z3950_target` fixture."""

from typing import TYPE_CHECKING

__all__ = ["Request", "Target"]

if TYPE_CHECKING:
    from zebrapy.testing.requests import Request
    from zebrapy.testing.target import Target
else:
    # Every pytest run imports this package for its plug-in, whether or not a test wants a target.
    def __getattr__(name):
        from importlib import import_module

        if name not in __all__:
            raise AttributeError(f"module 'zebrapy.testing' has no attribute {name!r}")
        return getattr(import_module("zebrapy.testing.target"), name)
