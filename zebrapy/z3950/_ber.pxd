from libc.stdint cimport int64_t
from libcpp.vector cimport vector

cdef object read_integer(const char* data, Py_ssize_t size)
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
cdef int enclose(vector[char]& out, size_t start, long tag) except -1
cdef int put_bytes(vector[char]& out, long tag, bytes value) except -1
cdef int put_integer(vector[char]& out, long tag, int64_t number) except -1
