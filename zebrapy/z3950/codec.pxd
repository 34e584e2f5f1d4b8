from zebrapy.z3950._ber cimport as_bytes, joined, parse, primitive

cdef dict _READERS, _WRITERS

cpdef bytes encode(pdu, charset=*, int version=*)
cpdef decode(bytes frame, charset=*)
