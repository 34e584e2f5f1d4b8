# cython: boundscheck=False, wraparound=False, cdivision=True
"""A stored record's header: its identity after its size, `records.HEADER`, and its origin."""

cimport cython
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.string cimport memchr

from zebrapy.store._coding cimport Reader, as_bytes, damaged, load, load64, remaining, take, u8, u32, u64, view


cdef str next_name(Reader* origin):
    cdef const u8* start = origin.at
    cdef const u8* end = <const u8*>memchr(start, 0, remaining(origin[0]))
    origin.at = origin.end if end == NULL else end + 1
    return PyUnicode_DecodeUTF8(<const char*>start, (origin.end if end == NULL else end) - start, "surrogateescape")


@cython.final
cdef class Stored:
    cdef readonly bytes identity  # its key in the table of identities, or empty
    cdef readonly str database, record_type, file_name
    cdef readonly long long static_rank
    cdef readonly u64 digest
    cdef readonly u32 dictionary
    cdef readonly bytes packed

    def __cinit__(self, value):
        cdef Reader data = view(value), piece
        take(&data, 1, &piece)
        take(&data, piece.at[0], &piece)
        self.identity = as_bytes(piece.at, remaining(piece))
        take(&data, 22, &piece)
        self.dictionary = load(piece.at, 0, 4)
        self.digest, self.static_rank = load64(piece.at + 4), load64(piece.at + 12)
        take(&data, load(piece.at, 10, 2), &piece)
        self.database = next_name(&piece)
        self.record_type = next_name(&piece)
        self.file_name = next_name(&piece)
        if not self.record_type:
            damaged()
        self.packed = as_bytes(data.at, remaining(data))
