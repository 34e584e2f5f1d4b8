cimport cython
from libcpp.vector cimport vector

from zebrapy.store._coding cimport u64


@cython.final
cdef class Occurrences:
    cdef vector[u64] places  # record << 32 | position, rising

    cdef int put_in_order(self) except -1
