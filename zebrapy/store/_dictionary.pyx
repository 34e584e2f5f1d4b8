# cython: boundscheck=False, wraparound=False, cdivision=True
"""Walks the sorted terms of a register, which lie front-coded in blocks keyed by their last term."""

cimport cython
from libc.string cimport memcpy

from zebrapy.store._coding cimport (
    BLOCK_SIZE, as_bytes, compare, damaged, key_starts, load64, prefetch_bytes, remaining, shared_prefix, store, swap32,
    table_key, take, unlikely,
)
from zebrapy.store._layout cimport KEY_LIMIT, read_term, read_term_block


cdef enum:
    SHORT_COPY = 16
    KEYS_AHEAD = 768


cdef inline u64 has_one(u64 eight) noexcept:
    """Not 0 if one of the bytes is 1."""
    eight ^= 0x0101010101010101ULL
    return (eight - 0x0101010101010101ULL) & ~eight & 0x8080808080808080ULL


cdef bytes block_key(u32 register, const u8* key, size_t size):
    return table_key(register, 0, 0, 1) + as_bytes(key, min(size, <size_t>KEY_LIMIT))


cdef class Matcher:
    """Decides which terms a walk keeps. This one keeps all."""

    cdef int judge(self, const u8* key, size_t size, size_t shared) except -1:
        return ACCEPTED


@cython.final
cdef class TermCursor:
    """Stands on one term: `buffer[:size]` with its `payload`. Each move says whether there still is one."""

    cdef bint find_block(self, const u8* key, size_t size) except -1:
        cdef u8 wanted[4 + KEY_LIMIT]
        size = min(size, <size_t>KEY_LIMIT)
        store(wanted, 0, 4, swap32(self.register))
        memcpy(wanted + 4, key, size)
        return self.cursor.seek(wanted, 4 + size)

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
        self.clock.check()
        # A walk that leaves one block mostly goes on through the next.
        prefetch_bytes(self.cursor.ahead(2), KEYS_AHEAD)
        return self.load(self.cursor.step())

    cdef bint skim(self, u64 ending, u64 ending_mask) except -1:
        """`step`, after passing over short terms that end otherwise. It is `decode` with everything in registers."""
        cdef const u8* at = self.block.keys.at
        cdef const u8* end = self.block.keys.end
        cdef size_t size = self.size, payloads = 0, shared, length, payload
        cdef u64 head, tail, own
        cdef Reader passed
        if self.buffer.size() < 256:
            self.buffer.resize(256)
        cdef u8* buffer = self.buffer.data()
        while end - at >= 20:
            shared, length = at[0], at[1]
            if shared > min(size, <size_t>127) or length - 1 >= 16:
                break
            own = ~<u64>0 << 8 * (8 - min(length, <size_t>8))
            head = load64(at + 2) << 8 * (8 - min(length, <size_t>8))
            tail = load64(at + 2 + max(length, <size_t>8) - 8) << 8 * (8 - min(length, <size_t>8))
            if has_one(head) | has_one(tail) | (not (tail ^ ending) & ending_mask & own):
                break
            payload = at[2 + length]
            if payload >= 0x80 and at[3 + length] >= 0x80:
                break
            memcpy(buffer + shared, at + 2, 16)
            size = shared + length
            at += 3 + length
            if unlikely(payload >= 0x80):  # as a branch, the next term need not wait for this byte
                payload += (<size_t>at[0] << 7) - 0x80
                at += 1
            payloads += payload
        self.block.keys.at, self.size, self.shared = at, size, 0
        take(&self.block.payloads, payloads, &passed)
        return self.step()

    cdef bint reach(self, const u8* key, size_t size) except -1:
        """Stay, or move on, to the first term that is not less than the key."""
        cdef Reader suffix
        cdef size_t shared, agreed
        while compare(self.buffer.data(), self.size, key, size) < 0:
            # A term that keeps the byte at which this one falls short is less too, and need not be spelt out.
            agreed = shared_prefix(self.buffer.data(), self.size, key, size)
            shared = agreed + 1
            while shared > agreed and self.block.keys.at < self.block.keys.end:
                shared = read_term(&self.block, &suffix, &self.payload)
            if shared <= agreed:
                self.rebuild(shared, suffix)
            elif not self.step():
                return False
        return True

    cdef bint seek(self, const u8* key, size_t size) except -1:
        self.clock.check()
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
                more = self.skim(matcher.ending, matcher.ending_mask) if verdict == SKIM else self.step()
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
