# cython: boundscheck=False, wraparound=False, cdivision=True
"""Left truncation. It has to read every key, and comparing bytes is several times quicker than an automaton."""

cimport cython
from libc.string cimport memchr, memcmp

from zebrapy.store._coding cimport u8, u32
from zebrapy.store._dictionary cimport ACCEPTED, REJECTED, SHORT_COPY, SKIM, Matcher


cdef enum:
    TAIL = 1


@cython.final
cdef class Piece(Matcher):
    """Accepts the keys that end with a piece, or that hold it anywhere. No symbol's bytes occur within another's."""

    cdef bytes piece
    cdef const u8* wanted
    cdef size_t length
    cdef bint anywhere

    def __init__(self, bytes piece not None, bint anywhere, bint has_tails):
        cdef u8 byte
        cdef size_t length
        if not piece:
            raise ValueError("the piece is empty")
        self.piece, self.wanted, self.length = piece, piece, len(piece)
        self.anywhere = anywhere
        self.ending.before_tails = has_tails
        for byte in piece:
            self.ending.last = self.ending.last >> 8 | <u32>byte << 24
        for length in range(1, SHORT_COPY + 1):
            self.ending.masks[length] = <u32>0xFFFFFFFF << 8 * (4 - min(length, self.length, <size_t>4))

    cdef int judge(self, const u8* key, size_t size, size_t shared) except -1:
        cdef const u8* tail = <const u8*>memchr(key, TAIL, size) if self.ending.before_tails else NULL
        cdef size_t start, last = self.length - 1
        if tail != NULL:
            size = tail - key
        cdef int rejected = REJECTED if self.anywhere or tail != NULL else SKIM
        if size < self.length:
            return rejected
        for start in range(0 if self.anywhere else size - self.length, size - last):
            if (key[start] == self.wanted[0]) & (key[start + last] == self.wanted[last]):
                if not memcmp(key + start, self.wanted, self.length):
                    return ACCEPTED
        return rejected
