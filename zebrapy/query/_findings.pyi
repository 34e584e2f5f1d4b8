from collections.abc import Mapping, Sequence

from zebrapy.query.source import Hits, LeafCount, Precision

NO_SETS: Mapping[str, Hits]

class Findings:
    """A subclass sets these on each instance: the server does not see class attributes or properties."""

    count: int
    precision: Precision
    leaf_counts: Sequence[LeafCount]
    term_sets: Mapping[str, Hits]  # further sets that the query named with attribute 8
