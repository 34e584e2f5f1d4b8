cimport cython

from zebrapy.store._coding cimport Reader, u32, u64


@cython.final
cdef class Stored:
    cdef readonly bytes identity  # its key in the table of identities, or empty
    cdef readonly str database, record_type, file_name
    cdef readonly long long static_rank
    cdef readonly u64 digest
    cdef readonly u32 dictionary
    cdef readonly bytes packed

    cdef int read(self, Reader data) except -1
