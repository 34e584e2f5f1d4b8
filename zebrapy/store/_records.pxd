cimport cython
from libcpp.vector cimport vector

from zebrapy.store._coding cimport count_bits, u32, u64


cdef struct Tally:
    u32 frequency
    u32 first  # position


cdef inline void add_to(Tally* tally, u32 frequency, u32 first) noexcept nogil:
    tally.first = first if (not tally.frequency) | (first < tally.first) else tally.first
    tally.frequency += frequency


@cython.final
cdef class Candidates:
    cdef vector[u32] numbers
    cdef vector[u64] bits
    cdef vector[u32] ranks

    cdef int prepare_lookup(self) except -1
    cdef bytearray blank_tallies(self)

    cdef inline long long index_of(self, u32 record) noexcept:
        """The record's place, or -1. Needs `prepare_lookup`."""
        cdef size_t word = record >> 6
        cdef u64 bit = <u64>1 << (record & 63)
        if word >= self.bits.size() or not self.bits[word] & bit:
            return -1
        return self.ranks[word] + count_bits(self.bits[word] & (bit - 1))


cdef object bitmap_of_numbers(const u32* numbers, size_t count)
cdef object bitmap_of_bits(const u64* words, size_t count, u32 first_word)
cdef object number_array(const u32* numbers, size_t count)
