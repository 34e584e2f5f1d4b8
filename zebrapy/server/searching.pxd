cimport cython

from zebrapy.server.result_sets cimport ResultSets
from zebrapy.z3950.pdus cimport (
    PresentRequest, PresentResponse, ScanRequest, ScanResponse, SearchRequest, SearchResponse,
)


@cython.final
cdef class Searcher:
    cdef object _site, _account, _agreed, _seconds, _allowed
    cdef ResultSets _sets

    cpdef search(self, SearchRequest request)
    cpdef present(self, PresentRequest request)
    cpdef scan(self, ScanRequest request)
    cdef _source_for(self, databases)
    cdef tuple _deliver(self, hits, start, number, syntax, elements)


cdef _next_position(hits, last)
