cimport cython


@cython.final
cdef class Renderer:
    cdef object _installation, _syntax, _elements
    cdef readonly bint is_special
    cdef public object matches, refusal
    cdef dict _known

    cpdef deliver(self, record)
    cpdef by_filter(self, record)
