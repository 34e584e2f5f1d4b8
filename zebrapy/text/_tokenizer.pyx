# cython: boundscheck=False, wraparound=False
"""The face that every tokenizer shows to indexing."""

from cpython.bytes cimport PyBytes_FromStringAndSize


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
