from zebrapy.z3950._ber cimport as_text


cdef class Charset:
    cdef public object name, codec
    cdef bint _is_utf8

    cpdef str decode(self, bytes data)
    cpdef bytes encode(self, str text)
