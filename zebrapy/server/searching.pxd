cimport cython

from zebrapy.server.result_sets cimport ResultSets


@cython.final
cdef class Searcher:
    cdef object _site, _account, _agreed, _seconds, _allowed
    cdef ResultSets _sets

    cdef _source_for(self, databases)
    cdef tuple _deliver(self, hits, start, number, syntax, elements)


cdef _next_position(hits, last)
