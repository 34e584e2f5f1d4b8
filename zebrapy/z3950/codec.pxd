cimport cython

from zebrapy.z3950._ber cimport as_bytes, joined, primitive
from zebrapy.z3950._message cimport Message
from zebrapy.z3950.pdus cimport Pdu

cdef dict _DIRECT_READERS, _WRITERS
cdef int _REFERENCE

cpdef bytes encode(Pdu pdu, charset=*, int version=*)
@cython.locals(pdu=Pdu)
cpdef Pdu decode(bytes frame, charset=*)
