cimport cython

from zebrapy.z3950._ber cimport Framer
from zebrapy.z3950.codec cimport decode, encode


@cython.final
cdef class Session:
    cdef readonly object site
    cdef readonly bint closed, established
    cdef readonly Framer framer
    cdef object _sites, _charset, _log
    cdef int _version
    cdef dict _services

    cpdef feed(self, data)
    cpdef bytes next_reply(self)
    cdef bytes _answer(self, request)
    cdef bytes _encode(self, request, response)
