# cython: boundscheck=False, wraparound=False, cdivision=True
"""Left truncation. It has to read every key, and comparing bytes is several times quicker than an automaton."""

cimport cython
from libc.string cimport memchr, memcmp

from zebrapy.store._coding cimport u8, u64
from zebrapy.store._dictionary cimport ACCEPTED, REJECTED, SKIM, Matcher


cdef enum:
    TAIL = 1


@cython.final
cdef class Piece(Matcher):
    """Accepts the keys that end with a piece, or that hold it anywhere. No symbol's bytes occur within another's."""

    cdef bytes piece
    cdef const u8* wanted
    cdef size_t length
    cdef bint anywhere

    def __init__(self, bytes piece not None, bint anywhere):
        cdef u8 byte
        if not piece:
            raise ValueError("the piece is empty")
        self.piece, self.wanted, self.length = piece, piece, len(piece)
        self.anywhere = anywhere
        for byte in piece:
            self.ending, self.ending_mask = self.ending >> 8 | <u64>byte << 56, self.ending_mask >> 8 | <u64>0xFF << 56

    cdef int judge(self, const u8* key, size_t size, size_t shared) except -1:
        cdef const u8* tail = <const u8*>memchr(key, TAIL, size)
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
