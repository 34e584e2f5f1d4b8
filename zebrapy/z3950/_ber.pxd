from libc.stdint cimport int64_t
from libcpp.string cimport string

cpdef object as_int(value)
cpdef bytes as_bytes(value)
cpdef str as_text(value)
cpdef str as_oid(value)

# Writing into one buffer: note `out.size()`, append the contents, then `enclose` them.
cdef int enclose(string& out, size_t start, long tag) except -1
cdef int put_bytes(string& out, long tag, bytes value) except -1
cdef int put_integer(string& out, long tag, int64_t number) except -1
