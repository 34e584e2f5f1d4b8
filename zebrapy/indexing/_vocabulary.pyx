# cython: boundscheck=False, wraparound=False, cdivision=True
"""Numbers the distinct keys of a batch, so that each is kept and sorted once, however many registers it goes to."""

cimport cython
from libcpp.algorithm cimport sort

from zebrapy.store._coding cimport append, sort_prefix


cdef struct Ranked:
    u64 prefix
    const u8* key
    u32 size
    u32 word


cdef extern from *:
    """
    // As a type, so that the sort can inline the comparison, which it cannot through a function pointer.
    struct ByKey {
        template <class T> bool operator()(const T& left, const T& right) const {
            if (left.prefix != right.prefix) return left.prefix < right.prefix;
            unsigned common = left.size < right.size ? left.size : right.size;
            int order = common ? __builtin_memcmp(left.key, right.key, common) : 0;
            return order ? order < 0 : left.size < right.size;
        }
    };
    """
    cppclass ByKey:
        ByKey()


@cython.final
cdef class Vocabulary:
    def __init__(self):
        self.slots.resize(1024)

    cdef long long insert(self, const Probe* probe, size_t at) except -1:
        cdef vector[Slot] old
        cdef Slot slot
        self.words.push_back(Word(self.texts.size(), probe.size))
        append(self.texts, probe.key, probe.size)
        self.slots[at] = Slot(probe.slot.head, probe.slot.tail, self.words.size())
        if 2 * self.words.size() > self.slots.size():
            old.resize(2 * self.slots.size())
            old.swap(self.slots)
            for slot in old:
                if slot.word:
                    at = home_of(slot.head, slot.tail) & (self.slots.size() - 1)
                    while self.slots[at].word:
                        at = (at + 1) & (self.slots.size() - 1)
                    self.slots[at] = slot
        return self.words.size() - 1

    cdef int rank(self, vector[u32]& ranks) except -1:
        """Each word's place in the order of the keys."""
        cdef vector[Ranked] order = vector[Ranked](self.words.size())
        cdef const u8* key
        cdef size_t i
        for i in range(order.size()):
            key = self.texts.data() + self.words[i].start
            order[i] = Ranked(sort_prefix(key, self.words[i].size), key, self.words[i].size, i)
        sort(order.begin(), order.end(), ByKey())
        ranks.resize(order.size())
        for i in range(order.size()):
            ranks[order[i].word] = i
        return 0
