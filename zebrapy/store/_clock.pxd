cdef class Clock:
    cdef double deadline, turn_ends

    cpdef start(self, seconds)
    cpdef int check(self) except -1
