# cython: boundscheck=False, wraparound=False, cdivision=True
"""Turns the index entries of a batch of records into one sorted run for each register.

Beside its terms, a register gets the empty key for every record that has any, with their number as the position.
A sort register gets only a record's first value: its key, a zero byte, and the number that the text starts with.
"""

from zlib import crc32

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.string cimport memcmp, memcpy
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from zebrapy.store._coding cimport append, compare, load, load64, sort_prefix, store, u8, u32, u64, varint_size
from zebrapy.text._tokenizer cimport Span, Tokenizer


cdef extern from *:
    """
    static inline unsigned long long fold_multiply(unsigned long long a, unsigned long long b) {
        __uint128_t product = (__uint128_t)a * b;
        return (unsigned long long)product ^ (unsigned long long)(product >> 64);
    }
    """
    u64 fold_multiply(u64, u64) noexcept nogil


cdef enum:
    LAST_POSITION = 0x3FFFFFFF
    NONE = 0x7FFFFFFF


cdef inline u64 hash_bytes(const u8* data, size_t size, u64 state) noexcept nogil:
    cdef u64 tail = 0
    state ^= size * 0x9E3779B97F4A7C15ULL
    while size > 8:
        state = fold_multiply(state ^ load64(data), 0xA0761D6478BD642FULL) + 0xE7037ED1A0B428DBULL
        data += 8
        size -= 8
    if size >= 4:
        tail = <u64>load(data, 0, 4) << 32 | load(data + size - 4, 0, 4)
    elif size:
        tail = <u64>data[0] << 16 | <u64>data[size >> 1] << 8 | data[size - 1]
    return fold_multiply(state ^ tail, 0xA0761D6478BD642FULL)


cdef double leading_number(const u8* text, size_t size) noexcept nogil:
    cdef size_t at = 0
    cdef double value = 0, scale = 1
    while at < size and text[at] in b" \t\r\n[(":
        at += 1
    cdef bint negative = at < size and text[at] == c"-"
    at += negative
    while at < size and c"0" <= text[at] <= c"9":
        value = 10 * value + (text[at] - c"0")
        at += 1
    if at < size and text[at] == c".":
        at += 1
        while at < size and c"0" <= text[at] <= c"9" and scale < 1e18:
            value = 10 * value + (text[at] - c"0")
            scale *= 10
            at += 1
    return (-value if negative else value) / scale


cdef struct Slot:
    u32 tag
    u32 word  # plus one


cdef struct Word:
    # A distinct key. Its text is hashed and sorted once, however many registers it goes to.
    size_t start
    u32 size
    u32 term  # the first of a chain


cdef struct Term:
    u32 register
    u32 next
    size_t display_start
    u32 display_size


cdef struct Posting:
    u32 term
    u32 position


cdef struct Ranked:
    u64 prefix
    const u8* key
    u32 size
    u32 word


cdef bint ranks_before(const Ranked& left, const Ranked& right) noexcept nogil:
    if left.prefix != right.prefix:
        return left.prefix < right.prefix
    return compare(left.key, left.size, right.key, right.size) < 0


cdef struct Register:
    u32 record  # plus one: the last record that had a term here
    u32 length  # how many it had


@cython.final
cdef class _Step:
    """One analysis of an entry's text, and the registers that share it."""

    cdef Tokenizer tokenizer
    cdef u32 lead
    cdef bint sorts
    cdef vector[u32] registers


@cython.final
cdef class _Route:
    cdef list steps
    cdef u32 gap
    cdef bint hold
    cdef u64 digest


@cython.final
cdef class Inverter:
    """`resolve(index, kind)` gives a register's name, tokenizer, leading positions and whether it sorts, or None."""

    cdef object resolve
    cdef dict routes
    cdef dict register_numbers
    cdef vector[Register] registers
    cdef vector[char] sort_registers
    cdef vector[u32] touched
    cdef vector[Slot] slots
    cdef vector[Word] words
    cdef vector[Term] terms
    cdef vector[u32] counts
    cdef vector[Posting] postings
    cdef vector[size_t] record_starts
    cdef vector[u8] texts
    cdef vector[u8] displays
    cdef vector[u8] sort_key
    cdef u32 highest_position

    def __init__(self, resolve):
        self.resolve, self.routes, self.register_numbers = resolve, {}, {}
        self.slots.resize(1024)

    def __len__(self):
        return self.record_starts.size()

    cdef _Route plan(self, targets):
        cdef _Route route = _Route()
        cdef _Step step
        steps = {}
        for index, kind in targets.registers:
            if (resolved := self.resolve(index, kind)) is None:
                continue
            name, tokenizer, lead, sorts = resolved
            if name not in self.register_numbers:
                self.register_numbers[name] = self.registers.size()
                self.registers.push_back(Register(0, 0))
                self.sort_registers.push_back(sorts)
            step = steps.setdefault((id(tokenizer), lead, sorts), _Step())
            step.tokenizer, step.lead, step.sorts = <Tokenizer?>tokenizer, lead, sorts
            if self.register_numbers[name] not in list(step.registers):
                step.registers.push_back(self.register_numbers[name])
        route.steps, route.gap, route.hold = list(steps.values()), targets.gap, targets.hold
        route.digest = crc32(repr((tuple(targets.registers), targets.gap, targets.hold)).encode())
        self.routes[targets] = route
        return route

    def add(self, list entries not None):
        """Take the next record, and return a digest of its entries. If this raises, its place is used up all the same."""
        cdef _Route route
        cdef _Step step
        cdef bytes text
        cdef u64 digest = 0, position = 1, reach = 1, used
        cdef u32 register
        self.record_starts.push_back(self.postings.size())
        self.touched.clear()
        for targets, text in entries:
            if text is None:
                raise TypeError("an entry's text must be bytes")
            route = self.routes.get(targets) or self.plan(targets)
            digest = hash_bytes(text, len(text), digest + route.digest)
            used = 0
            for step in route.steps:
                step.tokenizer.split(text, len(text))
                if step.tokenizer.spans.empty():
                    continue
                if step.sorts:
                    self.add_sort_key(step, text)
                    used = max(used, <u64>1)
                    continue
                used = max(used, step.lead + step.tokenizer.spans.size())
                if position + used > LAST_POSITION:
                    raise OverflowError("more than a thousand million words")
                self.add_tokens(step, position + step.lead)
            reach = max(reach, position + used)
            if not route.hold:
                position = reach + route.gap
        self.highest_position = max(self.highest_position, <u32>reach)
        for register in self.touched:
            self.highest_position = max(self.highest_position, self.registers[register].length)
            self.post(self.word_for(NULL, 0), register, self.registers[register].length << 1, NULL, 0)
        return digest

    cdef int add_tokens(self, _Step step, u32 position) except -1:
        cdef const u8* arena = step.tokenizer.arena.data()
        cdef const Span* span
        cdef size_t i, count = step.tokenizer.spans.size()
        cdef u32 register, word
        for register in step.registers:
            if self.enter(register):
                self.touched.push_back(register)
            self.registers[register].length += count
        for i in range(count):
            span = &step.tokenizer.spans[i]
            word = self.word_for(arena + span.key_start, span.key_size)
            for register in step.registers:
                self.post(word, register, (position + i) << 1 | (i == 0), arena + span.display_start, span.display_size)
        return 0

    cdef int add_sort_key(self, _Step step, bytes text) except -1:
        cdef const Span* span
        cdef double number = leading_number(text, len(text))
        cdef size_t i
        cdef u32 register
        self.sort_key.clear()
        for i in range(step.tokenizer.spans.size()):
            span = &step.tokenizer.spans[i]
            if i:
                self.sort_key.push_back(1)
            append(self.sort_key, step.tokenizer.arena.data() + span.key_start, span.key_size)
        self.sort_key.push_back(0)
        append(self.sort_key, <const u8*>&number, sizeof(number))
        for register in step.registers:
            if self.enter(register):
                self.post(self.word_for(self.sort_key.data(), self.sort_key.size()), register, 0, NULL, 0)
        return 0

    cdef inline bint enter(self, u32 register) noexcept:
        """Whether this is the current record's first term in the register."""
        if self.registers[register].record == self.record_starts.size():
            return False
        self.registers[register].record, self.registers[register].length = self.record_starts.size(), 0
        return True

    cdef inline long long word_for(self, const u8* key, u32 size) except -1:
        cdef u32 tag = hash_bytes(key, size, 0) >> 32
        cdef size_t mask = self.slots.size() - 1, at = tag & mask
        cdef Word* word
        while self.slots[at].word:
            if self.slots[at].tag == tag:
                word = &self.words[self.slots[at].word - 1]
                if word.size == size and (not size or memcmp(self.texts.data() + word.start, key, size) == 0):
                    return self.slots[at].word - 1
            at = (at + 1) & mask
        self.words.push_back(Word(self.texts.size(), size, NONE))
        append(self.texts, key, size)
        self.slots[at] = Slot(tag, self.words.size())
        if 2 * self.words.size() > self.slots.size():
            self.grow()
        return self.words.size() - 1

    cdef int grow(self) except -1:
        cdef vector[Slot] old = vector[Slot](4 * self.slots.size())
        cdef size_t mask = old.size() - 1, at
        cdef Slot slot
        old.swap(self.slots)
        for slot in old:
            if slot.word:
                at = slot.tag & mask
                while self.slots[at].word:
                    at = (at + 1) & mask
                self.slots[at] = slot
        return 0

    cdef inline int post(self, u32 word, u32 register, u32 position, const u8* display, u32 display_size) except -1:
        cdef u32 term = self.words[word].term
        while term != NONE and self.terms[term].register != register:
            term = self.terms[term].next
        if term == NONE:
            term = self.terms.size()
            self.terms.push_back(Term(register, self.words[word].term, self.displays.size(), display_size))
            self.counts.push_back(0)
            append(self.displays, display, display_size)
            self.words[word].term = term
        self.counts[term] += 1
        self.postings.push_back(Posting(term, position))
        return 0

    def finish(self):
        """The runs as one buffer, whether they are wide, and each register's name with its range in the buffer."""
        cdef bint wide = self.highest_position >= 0x8000 or self.record_starts.size() > 0xFFFF
        cdef size_t width = 8 if wide else 4, i, record, size, total = 0
        cdef vector[size_t] fronts = vector[size_t](self.registers.size())
        cdef vector[size_t] places = vector[size_t](self.terms.size())
        cdef vector[Ranked] order = vector[Ranked](self.words.size())
        cdef Ranked* ranked
        cdef Term* term
        cdef u32 at
        cdef u8* cursor
        for i in range(order.size()):
            ranked = &order[i]
            ranked.key, ranked.size, ranked.word = self.texts.data() + self.words[i].start, self.words[i].size, i
            ranked.prefix = sort_prefix(ranked.key, ranked.size)
            at = self.words[i].term
            while at != NONE:
                term = &self.terms[at]
                fronts[term.register] += counted(ranked.size) + counted(term.display_size) + counted(self.counts[at] * width)
                at = term.next
        sort(order.begin(), order.end(), ranks_before)
        ranges = []
        for name, i in self.register_numbers.items():
            size, fronts[i] = fronts[i], total
            if size:
                ranges.append((name, total, total + size))
            total += size
        runs = PyBytes_FromStringAndSize(NULL, total)
        cdef u8* out = <u8*>PyBytes_AS_STRING(runs)
        for i in range(order.size()):
            ranked = &order[i]
            at = self.words[ranked.word].term
            while at != NONE:
                term = &self.terms[at]
                cursor = put_counted(out + fronts[term.register], ranked.key, ranked.size)
                cursor = put_counted(cursor, self.displays.data() + term.display_start, term.display_size)
                places[at] = put_varint(cursor, self.counts[at] * width) - out
                fronts[term.register] = places[at] + self.counts[at] * width
                at = term.next
        for record in range(self.record_starts.size()):
            size = self.record_starts[record + 1] if record + 1 < self.record_starts.size() else self.postings.size()
            for i in range(self.record_starts[record], size):
                cursor = out + places[self.postings[i].term]
                places[self.postings[i].term] += width
                if wide:
                    store(cursor, 0, 4, self.postings[i].position)
                    store(cursor, 1, 4, record)
                else:
                    store(cursor, 0, 4, record << 16 | self.postings[i].position)
        return runs, wide, ranges


cdef inline size_t counted(size_t size) noexcept nogil:
    return varint_size(size) + size


cdef inline u8* put_varint(u8* out, u32 value) noexcept nogil:
    while value >= 0x80:
        out[0] = value | 0x80
        out += 1
        value >>= 7
    out[0] = value
    return out + 1


cdef inline u8* put_counted(u8* out, const u8* data, u32 size) noexcept nogil:
    out = put_varint(out, size)
    if size:
        memcpy(out, data, size)
    return out + size
