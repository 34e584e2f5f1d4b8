# cython: boundscheck=False, wraparound=False, cdivision=True
"""Sets of record numbers in the shapes that kernels work on, and the way back to a roaring bitmap."""

from array import array

from pyroaring import BitMap

cimport cython
from libc.string cimport memcpy

from zebrapy.store._coding cimport Reader, append, as_bytes, damaged, lowest_bit, store, u8, u16, view


cdef enum:
    # From the roaring format specification.
    ROARING_COOKIE = 12346
    CONTAINER_WORDS = 1024
    ARRAY_LIMIT = 4096


@cython.final
cdef class Candidates:
    """Rising record numbers, where the place of any number is found in constant time."""

    def __init__(self, records=None):
        cdef Reader data
        if records:
            numbers = records.to_array()
            data = view(numbers)
            self.numbers.assign(<const u32*>data.at, <const u32*>data.end)

    def __len__(self):
        return self.numbers.size()

    def bitmap(self):
        return bitmap_of_numbers(self.numbers.data(), self.numbers.size())

    cdef bytearray blank_tallies(self):
        """Room for a `Tally` of each record."""
        return bytearray(sizeof(Tally) * self.numbers.size())

    cdef int prepare_lookup(self) except -1:
        cdef size_t i
        cdef u32 record
        if self.numbers.empty() or not self.bits.empty():
            return 0
        self.bits.resize((self.numbers.back() >> 6) + 1)
        self.ranks.resize(self.bits.size())
        # Backwards, so that each word ends up with the place of its first record.
        for i in range(self.numbers.size(), 0, -1):
            record = self.numbers[i - 1]
            self.bits[record >> 6] |= <u64>1 << (record & 63)
            self.ranks[record >> 6] = i - 1
        return 0


cdef class _Roaring:
    """Writes roaring's portable form, which loads far faster than adding numbers one by one."""

    cdef vector[u32] headers
    cdef vector[u32] offsets
    cdef vector[u8] body

    cdef u8* container(self, u32 high, size_t records) except NULL:
        cdef size_t start = self.body.size()
        self.headers.push_back(high | <u32>(records - 1) << 16)
        self.offsets.push_back(start)
        self.body.resize(start + (2 * records if records <= ARRAY_LIMIT else 8 * CONTAINER_WORDS))
        return self.body.data() + start

    cdef object finish(self):
        cdef size_t count = self.headers.size(), i
        cdef vector[u8] out = vector[u8](8 + 8 * count)
        store(out.data(), 0, 4, ROARING_COOKIE)
        store(out.data(), 1, 4, count)
        for i in range(count):
            store(out.data(), 2 + i, 4, self.headers[i])
            store(out.data(), 2 + count + i, 4, 8 + 8 * count + self.offsets[i])
        append(out, self.body.data(), self.body.size())
        try:
            return BitMap.deserialize(as_bytes(out.data(), out.size()))
        except ValueError:  # the numbers did not rise
            return damaged()


cdef object bitmap_of_numbers(const u32* numbers, size_t count):
    cdef _Roaring roaring = _Roaring.__new__(_Roaring)
    cdef size_t start = 0, end, i
    cdef u8* out
    while start < count:
        end = start
        while end < count and numbers[end] >> 16 == numbers[start] >> 16:
            end += 1
        out = roaring.container(numbers[start] >> 16, end - start)
        if end - start <= ARRAY_LIMIT:
            for i in range(start, end):
                store(out, i - start, 2, numbers[i])
        else:
            for i in range(start, end):
                out[<u16>numbers[i] >> 3] |= 1 << (numbers[i] & 7)
        start = end
    return roaring.finish()


cdef object bitmap_of_bits(const u64* words, size_t count, u32 first_word):
    cdef _Roaring roaring = _Roaring.__new__(_Roaring)
    cdef size_t start = 0, end, i, records, skipped
    cdef u64 word
    cdef u8* out
    while start < count:
        skipped = (first_word + start) % CONTAINER_WORDS
        end = min(count, start + CONTAINER_WORDS - skipped)
        records = 0
        for i in range(start, end):
            if words[i]:
                records += count_bits(words[i])
        if records:
            out = roaring.container((first_word + start) // CONTAINER_WORDS, records)
        if records > ARRAY_LIMIT:
            memcpy(out + 8 * skipped, words + start, 8 * (end - start))
        elif records:
            for i in range(start, end):
                word = words[i]
                while word:
                    store(out, 0, 2, (i - start + skipped) * 64 + lowest_bit(word))
                    out += 2
                    word &= word - 1
        start = end
    return roaring.finish()


cdef object number_array(const u32* numbers, size_t count):
    return array("I", as_bytes(<const u8*>numbers, 4 * count))
