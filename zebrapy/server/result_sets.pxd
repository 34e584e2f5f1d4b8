cimport cython


@cython.final
cdef class ResultSets(dict):
    cdef Py_ssize_t _limit
    cdef object _dropped

    cpdef keep(self, name, hits)
