# cython: boundscheck=False, wraparound=False, cdivision=True
"""The last four bytes of each term of a register, so that left truncation reads few blocks of the dictionary."""

cimport cython
from libc.string cimport memchr

from zebrapy.store._coding cimport append, as_bytes, load
from zebrapy.store._dictionary cimport TermCursor
from zebrapy.store._terms cimport Terms


cdef enum:
    TAIL = 1
    RUN = 16  # terms that are read or passed over together
    BUCKET_BITS = 12


cdef inline u32 last_bytes(const u8* key, size_t size) noexcept:
    cdef u32 last = 0
    cdef size_t i
    if size >= 4:
        return load(key + size - 4, 0, 4)
    for i in range(size):
        last = last >> 8 | <u32>key[i] << 24
    return last


cdef inline u32 bucket_of(u32 ending) noexcept:
    return (ending >> 16) * <u32>0x9E3779B1 >> 32 - BUCKET_BITS


@cython.final
cdef class Endings:
    """It holds copies, so it outlives its snapshot, and is right for as long as nothing is committed."""

    def __init__(self, Terms terms not None, u32 register, bytes low not None, bint has_tails):
        cdef TermCursor cursor = terms.open(register)
        cdef const u8* key
        cdef const u8* tail
        cdef vector[u32] endings
        cdef bint more = cursor.seek(low, len(low))
        while more:
            key = cursor.buffer.data()
            if not endings.size() % RUN:
                self.key_starts.push_back(self.first_keys.size())
                append(self.first_keys, key, cursor.size)
            tail = <const u8*>memchr(key, TAIL, cursor.size) if has_tails else NULL
            endings.push_back(last_bytes(key, cursor.size if tail == NULL else tail - key))
            more = cursor.step()
        self.key_starts.push_back(self.first_keys.size())
        self.distribute(endings)

    cdef int distribute(self, const vector[u32]& endings) except -1:
        cdef size_t i
        cdef u32* start
        self.bucket_starts.resize((1 << BUCKET_BITS) + 1)
        self.runs.resize(endings.size())
        self.earlier_bytes.resize(endings.size())
        for i in range(endings.size()):
            self.bucket_starts[bucket_of(endings[i])] += 1
        for i in range(1 << BUCKET_BITS):
            self.bucket_starts[i + 1] += self.bucket_starts[i]
        # Each bucket fills from its end, and so its mark arrives at its start.
        for i in range(endings.size(), 0, -1):
            start = &self.bucket_starts[bucket_of(endings[i - 1])]
            start[0] -= 1
            self.runs[start[0]], self.earlier_bytes[start[0]] = (i - 1) // RUN, <u16>endings[i - 1]
        return 0

    cdef bytes first_key(self, size_t run):
        if run + 1 >= self.key_starts.size():
            return None
        return as_bytes(self.first_keys.data() + self.key_starts[run], self.key_starts[run + 1] - self.key_starts[run])

    cpdef list ranges(self, bytes ending):
        """Ranges of keys, each without its upper end, that hold all the terms with the ending, among others."""
        cdef size_t size = len(ending), i
        if size < 2:
            return [(self.first_key(0), None)] if self.runs.size() else []
        cdef u32 wanted = last_bytes(ending, size), mask = 0xFFFF if size > 3 else 0xFF00 if size == 3 else 0
        cdef u32 run, first = 0, end = 0
        cdef list ranges = []
        for i in range(self.bucket_starts[bucket_of(wanted)], self.bucket_starts[bucket_of(wanted) + 1]):
            if not (self.earlier_bytes[i] ^ wanted) & mask:
                run = self.runs[i]
                if run > end:
                    if end:
                        ranges.append((self.first_key(first), self.first_key(end)))
                    first = run
                end = run + 1
        if end:
            ranges.append((self.first_key(first), self.first_key(end)))
        return ranges
