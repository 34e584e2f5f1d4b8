cimport cython
from libcpp.vector cimport vector

from zebrapy.store._clock cimport Clock
from zebrapy.store._coding cimport Reader, u8, u32
from zebrapy.store._layout cimport TermBlock
from zebrapy.store._tree cimport Cursor


cdef enum Verdict:
    REJECTED = 0
    ACCEPTED = 1
    SKIP = 2  # rejected, and so is every term before `Matcher.next_key`
    SKIM = 3  # rejected, and so is every term up to one that may have `Matcher.ending`
    FINISHED = 4  # rejected, and so is every later term


cdef enum:
    SHORT_COPY = 16


cdef struct Ending:
    u32 last  # up to four bytes, the last of them highest
    u32 masks[SHORT_COPY + 1]  # those of them that lie within a suffix of each length
    bint before_tails  # it may also come before a byte 1


cdef class Matcher:
    cdef vector[u8] next_key
    cdef Ending ending

    # `shared` bytes are the same as in the key of the call before.
    cdef int judge(self, const u8* key, size_t size, size_t shared) except -1


@cython.final
cdef class TermCursor:
    cdef Cursor cursor
    cdef u32 register
    cdef TermBlock block
    cdef Reader bound
    cdef vector[u8] buffer
    cdef size_t size
    cdef size_t shared
    cdef Reader payload
    cdef Clock clock
    cdef size_t blocks

    cdef bint find_block(self, const u8* key, size_t size) except -1
    cdef int count_block(self) except -1
    cdef bint load(self, bint found) except -1
    cdef int decode(self) except -1
    cdef int rebuild(self, size_t shared, Reader suffix) except -1
    cdef bint step(self) except -1
    cdef bint skim(self, const Ending* ending) except -1
    cdef bint reach(self, const u8* key, size_t size) except -1
    cdef bint seek(self, const u8* key, size_t size) except -1
    cdef bint advance_to(self, const u8* key, size_t size) except -1
    cdef bint next_match(self, Matcher matcher) except -1
    cdef bint rewind(self, const u8* key, size_t size, size_t terms) except -1


cdef bytes block_key(u32 register, const u8* key, size_t size)
