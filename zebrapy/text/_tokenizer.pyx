# cython: boundscheck=False, wraparound=False
"""The face that every tokenizer shows to indexing, and one that remembers the answers of a slower function."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize, PyBytes_GET_SIZE
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.string cimport memcpy

cdef size_t ENTRY_OVERHEAD = 160  # two bytes objects and a slot of the dictionary
cdef size_t LONGEST_REMEMBERED = 1000


cdef class Tokenizer:
    cdef int split(self, const unsigned char* text, size_t size) except -1:
        raise NotImplementedError

    def terms(self, bytes text not None):
        """The key and display form of each token, as indexing sees them."""
        self.split(text, len(text))
        cdef const char* arena = <const char*>self.arena.data()
        cdef Span span
        found = []
        for span in self.spans:
            found.append((
                PyBytes_FromStringAndSize(arena + span.key_start, span.key_size),
                PyBytes_FromStringAndSize(arena + span.display_start, span.display_size),
            ))
        return found


cdef class CachingTokenizer(Tokenizer):
    """Calls `analyse` once for each distinct text. It forgets them all when they fill `memory` bytes."""

    cdef object analyse
    cdef dict known  # text -> the number of spans, the spans and the arena
    cdef size_t memory, used

    def __init__(self, analyse, size_t memory):
        self.analyse, self.memory, self.known = analyse, memory, {}

    cdef int split(self, const unsigned char* text, size_t size) except -1:
        cdef bytes whole = PyBytes_FromStringAndSize(<const char*>text, size)
        packed = self.known.get(whole)
        if packed is not None:
            self._unpack(packed)
            return 0
        self._fill(self.analyse(PyUnicode_DecodeUTF8(<const char*>text, size, "replace")))
        if size <= LONGEST_REMEMBERED:
            if self.used > self.memory:
                self.known, self.used = {}, 0
            self.known[whole] = packed = self._pack()
            self.used += size + len(packed) + ENTRY_OVERHEAD
        return 0

    cdef int _fill(self, list tokens) except -1:
        cdef Span span
        cdef bytes key, display
        self.spans.clear()
        self.arena.clear()
        for token in tokens:
            key, display = token[0], (<str?>token[1]).encode("utf-8")
            span.key_start, span.key_size = self._append(key), len(key)
            span.display_start, span.display_size = self._append(display), len(display)
            self.spans.push_back(span)
        return 0

    cdef Py_ssize_t _append(self, bytes data) except -1:
        cdef size_t start = self.arena.size(), size = len(data)
        if start + size > 0xFFFFFFFFu:
            raise OverflowError("the terms of one field exceed 4 GB")
        if size:
            self.arena.resize(start + size)
            memcpy(self.arena.data() + start, PyBytes_AS_STRING(data), size)
        return start

    cdef bytes _pack(self):
        cdef uint32_t count = self.spans.size()
        cdef size_t head = sizeof(count) + count * sizeof(Span)
        cdef bytes packed = PyBytes_FromStringAndSize(NULL, head + self.arena.size())
        cdef char* out = PyBytes_AS_STRING(packed)
        memcpy(out, &count, sizeof(count))
        if count:
            memcpy(out + sizeof(count), self.spans.data(), count * sizeof(Span))
            memcpy(out + head, self.arena.data(), self.arena.size())
        return packed

    cdef int _unpack(self, bytes packed) except -1:
        cdef const char* data = PyBytes_AS_STRING(packed)
        cdef uint32_t count
        memcpy(&count, data, sizeof(count))
        cdef size_t head = sizeof(count) + count * sizeof(Span)
        self.spans.resize(count)
        self.arena.resize(PyBytes_GET_SIZE(packed) - head)
        if count:
            memcpy(self.spans.data(), data + sizeof(count), count * sizeof(Span))
            memcpy(self.arena.data(), data + head, self.arena.size())
        return 0
