cimport cython

from zebrapy.z3950._message cimport Framer
from zebrapy.z3950.codec cimport decode, encode
from zebrapy.z3950.pdus cimport Pdu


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
    cdef bytes _answer(self, Pdu request)
    cdef bytes _encode(self, Pdu request, Pdu response)
