from zebrapy.testing.plugin import z3950_target

__all__ = ["z3950_target"]
