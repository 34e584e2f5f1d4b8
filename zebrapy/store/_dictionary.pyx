# cython: boundscheck=False, wraparound=False, cdivision=True
"""Walks the sorted terms of a register, which lie front-coded in blocks keyed by their last term."""

from time import monotonic

from zebrapy.diagnostics import Bib1, Diagnostic

cimport cython
from libc.string cimport memcpy

from zebrapy.store._coding cimport (
    as_bytes, compare, damaged, key_starts, read_varint, remaining, table_key, take_counted, view,
)
from zebrapy.store._layout cimport KEY_LIMIT


cdef enum:
    SHORT_COPY = 16


cdef bytes block_key(u32 register, const u8* key, size_t size):
    return table_key(register, 0, 0, 1) + as_bytes(key, min(size, <size_t>KEY_LIMIT))


cdef int check_deadline(double deadline) except -1:
    if deadline and monotonic() > deadline:
        raise Diagnostic(Bib1.RESOURCES_EXHAUSTED, "the query took longer than the time limit")
    return 0


cdef class Matcher:
    """Decides which terms a walk keeps. This one keeps all."""

    cdef int judge(self, const u8* key, size_t size, size_t shared) except -1:
        return ACCEPTED


@cython.final
cdef class TermCursor:
    """Stands on one term: `buffer[:size]` with its `payload`. Each move says whether there still is one."""

    def __init__(self, cursor, u32 register, double deadline=0):
        self.cursor, self.register, self.deadline = cursor, register, deadline

    cdef bint load(self, bint found) except -1:
        if not found:
            return False
        key, value = self.cursor.item()
        self.bound = view(key)
        if not key_starts(self.bound, self.register, 0, 1):
            return False
        self.bound.at += 4
        self.block = view(value)
        self.size = 0
        self.decode()
        return True

    cdef int decode(self) except -1:
        cdef Reader suffix
        cdef size_t shared = read_varint(&self.block)
        if shared > self.size:
            return damaged()
        take_counted(&self.block, &suffix)
        self.size = shared + remaining(suffix)
        if self.buffer.size() < self.size + SHORT_COPY:
            self.buffer.resize(2 * self.size + SHORT_COPY)
        if remaining(suffix) <= SHORT_COPY and self.block.end - suffix.at >= SHORT_COPY:
            memcpy(self.buffer.data() + shared, suffix.at, SHORT_COPY)  # a fixed size compiles to one move
        else:
            memcpy(self.buffer.data() + shared, suffix.at, remaining(suffix))
        self.shared = min(self.shared, shared)
        return take_counted(&self.block, &self.payload)

    cdef bint step(self) except -1:
        if self.block.at < self.block.end:
            self.decode()
            return True
        check_deadline(self.deadline)
        return self.load(self.cursor.next())

    cdef bint seek(self, const u8* key, size_t size) except -1:
        """Go to the first term that is not less than the key."""
        check_deadline(self.deadline)
        if not self.load(self.cursor.set_range(block_key(self.register, key, size))):
            return False
        while compare(self.buffer.data(), self.size, key, size) < 0:
            if not self.step():
                return False
        return True

    cdef bint advance_to(self, const u8* key, size_t size) except -1:
        if compare(self.bound.at, remaining(self.bound), key, min(size, <size_t>KEY_LIMIT)) < 0:
            return self.seek(key, size)
        while self.step():
            if compare(self.buffer.data(), self.size, key, size) >= 0:
                return True
        return False

    cdef bint next_match(self, Matcher matcher) except -1:
        """Stay, or move on, to a term that the matcher accepts."""
        cdef int verdict
        while True:
            verdict = matcher.judge(self.buffer.data(), self.size, self.shared)
            self.shared = self.size
            if verdict == ACCEPTED:
                return True
            if verdict == FINISHED:
                return False
            if not (self.advance_to(matcher.next_key.data(), matcher.next_key.size()) if verdict == SKIP else self.step()):
                return False

    cdef bint rewind(self, const u8* key, size_t size, size_t terms) except -1:
        """Go to the start of a block that lies at least `terms` terms before the key, or to the first."""
        cdef size_t passed = 0
        cdef bint found = self.cursor.set_range(block_key(self.register, key, size))
        cdef bint earlier = self.cursor.prev() if found else self.cursor.last()
        while self.load(earlier):
            passed += 1
            while self.block.at < self.block.end:
                self.decode()
                passed += 1
            if passed >= terms:
                return self.load(True)
            earlier = self.cursor.prev()
        return self.seek(key, 0)
