# cython: boundscheck=False, wraparound=False, cdivision=True
"""Walks the sorted terms of a register, which lie front-coded in blocks keyed by their last term."""

cimport cython
from libc.string cimport memcpy

from zebrapy.store._coding cimport (
    BLOCK_SIZE, as_bytes, compare, damaged, key_starts, load, load64, prefetch_bytes, remaining, shared_prefix, store,
    swap32, table_key, take, u64, unlikely,
)
from zebrapy.store._layout cimport KEY_LIMIT, read_term, read_term_block


cdef enum:
    KEYS_AHEAD = 768


cdef inline bint has_one(const u8* start, size_t length) noexcept:
    """Whether a byte 1 is among the first 1 to 8."""
    cdef u64 eight = load64(start) ^ 0x0101010101010101ULL
    return (eight - 0x0101010101010101ULL) & ~eight & 0x8080808080808080ULL >> 8 * (8 - length) != 0


cdef bytes block_key(u32 register, const u8* key, size_t size):
    return table_key(register, 0, 0, 1) + as_bytes(key, min(size, <size_t>KEY_LIMIT))


cdef class Matcher:
    """Decides which terms a walk keeps. This one keeps all."""

    cdef int judge(self, const u8* key, size_t size, size_t shared) except -1:
        return ACCEPTED


@cython.final
@cython.no_gc
cdef class TermCursor:
    """Stands on one term: `buffer[:size]` with its `payload`. Each move says whether there still is one."""

    cdef bint find_block(self, const u8* key, size_t size) except -1:
        cdef u8 wanted[4 + KEY_LIMIT]
        size = min(size, <size_t>KEY_LIMIT)
        store(wanted, 0, 4, swap32(self.register))
        memcpy(wanted + 4, key, size)
        return self.cursor.seek(wanted, 4 + size)

    cdef inline int count_block(self) except -1:
        self.blocks += 1
        return 0 if self.blocks % 16 else self.clock.check()

    cdef bint load(self, bint found) except -1:
        if not found or not key_starts(self.cursor.key, self.register, 0, 1):
            return False
        self.bound = Reader(self.cursor.key.at + 4, self.cursor.key.end)
        read_term_block(self.cursor.value, &self.block)
        prefetch_bytes(self.block.keys.at, min(remaining(self.block.keys), <size_t>BLOCK_SIZE))
        self.size = 0
        self.decode()
        return True

    cdef inline int decode(self) except -1:
        cdef Reader suffix
        cdef size_t shared = read_term(&self.block, &suffix, &self.payload)
        if shared > self.size:
            return damaged()
        return self.rebuild(shared, suffix)

    cdef inline int rebuild(self, size_t shared, Reader suffix) except -1:
        self.size = shared + remaining(suffix)
        if self.buffer.size() < self.size + SHORT_COPY:
            self.buffer.resize(2 * self.size + SHORT_COPY)
        if remaining(suffix) <= SHORT_COPY and self.block.payloads.end - suffix.at >= SHORT_COPY:
            memcpy(self.buffer.data() + shared, suffix.at, SHORT_COPY)  # a fixed size compiles to one move
        else:
            memcpy(self.buffer.data() + shared, suffix.at, remaining(suffix))
        self.shared = min(self.shared, shared)
        return 0

    cdef bint step(self) except -1:
        if self.block.keys.at < self.block.keys.end:
            self.decode()
            return True
        self.count_block()
        # A walk that leaves one block mostly goes on through the next.
        prefetch_bytes(self.cursor.ahead(3), KEYS_AHEAD)
        return self.load(self.cursor.step())

    cdef bint skim(self, const Ending* ending) except -1:
        """`step`, after passing over short terms that end otherwise. It is `decode` with everything in registers."""
        cdef const u8* at = self.block.keys.at
        cdef const u8* end = self.block.keys.end
        cdef size_t size = self.size, payloads = 0, shared, length, payload
        cdef u32 last = ending.last
        cdef bint before_tails = ending.before_tails
        cdef Reader passed
        if self.buffer.size() < 256:
            self.buffer.resize(256)
        cdef u8* buffer = self.buffer.data()
        while end - at >= SHORT_COPY + 4:
            shared, length = at[0], at[1]
            if unlikely(shared > size or shared >= 0x80 or length > SHORT_COPY):
                break
            # For a short suffix this reads back into the term before, which the mask leaves out.
            if unlikely(not (load(at + length - 2, 0, 4) ^ last) & ending.masks[length]):
                break
            if before_tails and (length > 8 or has_one(at + 2, length)):
                break
            payload = at[2 + length]
            if unlikely(payload >= 0x80):  # as a branch, the next term need not wait for this byte
                break
            memcpy(buffer + shared, at + 2, SHORT_COPY)
            size, payloads = shared + length, payloads + payload
            at += 3 + length
        self.block.keys.at, self.size, self.shared = at, size, 0
        take(&self.block.payloads, payloads, &passed)
        return self.step()

    cdef bint reach(self, const u8* key, size_t size) except -1:
        """Stay, or move on, to the first term that is not less than the key."""
        cdef Reader suffix
        cdef size_t shared, agreed
        cdef TermBlock block
        while True:
            agreed = shared_prefix(self.buffer.data(), self.size, key, size)
            if agreed == size or agreed < self.size and self.buffer[agreed] > key[agreed]:
                return True
            # A term that keeps the byte at which this one falls short is less too, and need not be spelt out.
            shared, block = agreed + 1, self.block
            while shared > agreed and block.keys.at < block.keys.end:
                shared = read_term(&block, &suffix, &self.payload)
            self.block = block
            if shared <= agreed:
                self.rebuild(shared, suffix)
            elif not self.step():
                return False

    cdef bint seek(self, const u8* key, size_t size) except -1:
        self.count_block()
        return self.load(self.find_block(key, size)) and self.reach(key, size)

    cdef bint advance_to(self, const u8* key, size_t size) except -1:
        if compare(self.bound.at, remaining(self.bound), key, min(size, <size_t>KEY_LIMIT)) < 0:
            return self.seek(key, size)
        return self.step() and self.reach(key, size)

    cdef bint next_match(self, Matcher matcher) except -1:
        """Stay, or move on, to a term that the matcher accepts."""
        cdef int verdict
        cdef bint more = True
        while more:
            verdict = matcher.judge(self.buffer.data(), self.size, self.shared)
            self.shared = self.size
            if verdict == ACCEPTED:
                return True
            if verdict == FINISHED:
                return False
            if verdict == SKIP:
                more = self.advance_to(matcher.next_key.data(), matcher.next_key.size())
            else:
                more = self.skim(&matcher.ending) if verdict == SKIM else self.step()
        return False

    cdef bint rewind(self, const u8* key, size_t size, size_t terms) except -1:
        """Go to the start of a block that lies at least `terms` terms before the key, or to the first."""
        cdef size_t passed = 0
        self.find_block(key, size)
        cdef bint earlier = self.cursor.back()
        while self.load(earlier):
            passed += 1
            while self.block.keys.at < self.block.keys.end:
                self.decode()
                passed += 1
            if passed >= terms:
                return self.load(True)
            earlier = self.cursor.back()
        return self.seek(key, 0)
