cimport cython

from zebrapy.store._stored cimport Stored

cdef Py_ssize_t _IDLE_UNPACKERS


@cython.final
cdef class Unpackers:
    cdef dict _idle

    @cython.locals(idle=list)
    cpdef bytes unpack(self, Stored record, snapshot)
