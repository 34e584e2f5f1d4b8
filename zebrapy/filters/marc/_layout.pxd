from libc.string cimport memchr
from libcpp.vector cimport vector

ctypedef const unsigned char* Bytes


cdef struct Field:
    Bytes tag  # three bytes
    Bytes start
    Bytes end  # at the field terminator
    bint control


cdef struct Subfield:
    Bytes code
    Bytes start
    Bytes end


cdef class Layout:
    cdef readonly bytes data
    cdef readonly bint readable, exact, ascii, utf8, escapes
    cdef vector[Field] located

    cdef bint follow_directory(self, Bytes body, Bytes end)
    cdef bint follow_terminators(self, Bytes body, Bytes end)
    cdef bint add(self, Bytes tag, Bytes start, Bytes end)
    cdef void survey_text(self)


cdef inline Subfield before_subfields(const Field* field) noexcept:
    cdef Subfield subfield
    subfield.code = subfield.start = subfield.end = field.start + 2
    return subfield


cdef inline bint next_subfield(const Field* field, Subfield* subfield) noexcept:
    cdef Bytes at = subfield.end
    while at < field.end and at[0] == 0x1F:
        at += 1
    if at >= field.end:
        return False
    subfield.code = at
    at += 1
    if subfield.code[0] >= 0xC0:  # a code that was typed in another script
        while at < field.end and at[0] & 0xC0 == 0x80:
            at += 1
    subfield.start = at
    at = <Bytes>memchr(at, 0x1F, field.end - at)
    subfield.end = at if at else field.end
    return True
