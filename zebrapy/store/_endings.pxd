cimport cython
from libcpp.vector cimport vector

from zebrapy.store._coding cimport u8, u16, u32


@cython.final
cdef class Endings:
    # An entry for each term. Those of one bucket lie together, in the order of the dictionary.
    cdef vector[u32] bucket_starts
    cdef vector[u32] runs
    cdef vector[u16] earlier_bytes  # the two before those that chose the bucket
    cdef vector[u8] first_keys  # of each run
    cdef vector[size_t] key_starts

    cdef int distribute(self, const vector[u32]& endings) except -1
    cdef bytes first_key(self, size_t run)
    cpdef list ranges(self, bytes ending)
