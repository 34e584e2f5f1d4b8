"""A way back into the interpreter for compiled code."""


def give_way() -> None:
    """Other threads get their turn, and Ctrl-C is seen, only when interpreted code is entered."""
