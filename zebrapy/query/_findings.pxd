cdef class Findings:
    cdef public object count, precision, leaf_counts, term_sets
