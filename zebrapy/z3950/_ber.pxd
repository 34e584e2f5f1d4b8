from libc.stdint cimport int64_t
from libcpp.string cimport string


cdef class Framer:
    cdef public Py_ssize_t max_size
    cdef bytearray buffer
    cdef Py_ssize_t scanned, depth

    cpdef Py_ssize_t pending(self)
    cpdef feed(self, data)
    cpdef bytes next(self)


cpdef tuple parse(bytes frame)
cpdef object as_int(value)
cpdef bytes as_bytes(value)
cpdef str as_text(value)
cpdef list as_names(elements)
cpdef str as_oid(value)

cpdef bytes joined(long tag, bytes first, parts)
cpdef bytes primitive(long tag, bytes value)
cpdef bytes boolean(long tag, value)
cpdef bytes integer(long tag, value)

# Writing into one buffer: note `out.size()`, append the contents, then `enclose` them.
cdef int enclose(string& out, size_t start, long tag) except -1
cdef int put_bytes(string& out, long tag, bytes value) except -1
cdef int put_integer(string& out, long tag, int64_t number) except -1
