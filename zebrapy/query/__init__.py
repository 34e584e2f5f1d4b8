"""The RPN tree, its languages, and the interface that answers it."""
