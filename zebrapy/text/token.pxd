cimport cython


@cython.final
cdef class Token:
    cdef public bytes key
    cdef public str display
    cdef public Py_ssize_t start, end
    cdef public tuple choices
