# cython: boundscheck=False, wraparound=False, cdivision=True
"""Adds up BM25 scores for the records of a result set."""

cimport cython
from libcpp.algorithm cimport lower_bound

from zebrapy.store._coding cimport Reader, load, remaining, u32, u64, view
from zebrapy.store._occurrences cimport Occurrences


cdef double LARGEST_UNIT = 1e20  # sets that each include several earlier ones would grow to infinity


@cython.final
cdef class Scores:
    def __init__(self, Candidates records not None):
        self.records = records
        self.values.resize(records.numbers.size())

    def add(self, Candidates some not None, frequencies, lengths, float weight, float floor, float slope):
        """Add weight * f / (f + floor + slope * length). `frequencies` go with `some`, `lengths` with all records."""
        cdef Reader counts = view(frequencies), sizes = view(lengths)
        cdef size_t i
        cdef long long place
        cdef float frequency
        cdef bint same = some is self.records
        if remaining(counts) != 4 * some.numbers.size() or remaining(sizes) != 4 * self.values.size():
            raise ValueError("the arrays do not match the records")
        if not same:
            self.records.prepare_lookup()
        for i in range(some.numbers.size()):
            place = i if same else self.records.index_of(some.numbers[i])
            if place >= 0:
                frequency = load(counts.at, i, 4)
                self.values[place] += weight * frequency / (frequency + floor + slope * load(sizes.at, place, 4))

    def add_earliness(self, Occurrences found not None, float weight, float half):
        """Add weight * half / (half + p), where p is a record's first position in `found`."""
        cdef u64 pair
        cdef long long place, previous = -1
        self.records.prepare_lookup()
        for pair in found.places:
            place = self.records.index_of(pair >> 32)
            if place >= 0 and place != previous:
                self.values[place] += weight * half / (half + <u32>pair)
                previous = place

    def inherit(self, Scores earlier not None):
        """Add what the records scored in an earlier search, before it was scaled."""
        cdef size_t i
        cdef long long place
        self.records.prepare_lookup()
        for i in range(earlier.values.size()):
            place = self.records.index_of(earlier.records.numbers[i])
            if place >= 0:
                self.values[place] += earlier.values[i] * earlier.unit

    def scale_to(self, float top):
        cdef float highest = 0, value
        cdef size_t i
        for value in self.values:
            highest = max(highest, value)
        self.unit = min(<double>highest / top, LARGEST_UNIT)
        if highest > 0:
            for i in range(self.values.size()):
                self.values[i] = self.values[i] / highest * top

    def __getitem__(self, u32 record):
        cdef const u32* numbers = self.records.numbers.data()
        cdef size_t place = lower_bound(numbers, numbers + self.values.size(), record) - numbers
        if place == self.values.size() or self.records.numbers[place] != record:
            raise KeyError(record)
        return self.values[place]
