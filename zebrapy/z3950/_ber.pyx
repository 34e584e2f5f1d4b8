# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""BER elements to and from bytes. Nothing here recurses, and every read is checked against the end of the input."""

from cpython.bytearray cimport PyByteArray_AS_STRING
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy
from libcpp.string cimport string, to_string
from libcpp.vector cimport vector

from zebrapy.z3950.ber import MAX_ELEMENTS, MAX_NESTING, ProtocolError

cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void*)

cdef Py_ssize_t max_nesting = MAX_NESTING, max_elements = MAX_ELEMENTS
cdef bytes last_oid = b""
cdef str last_dotted = ""

cdef enum:
    INDEFINITE = -1
    END_OF_CONTENTS = -(1 << 30)

cdef struct Header:
    long tag
    bint constructed
    Py_ssize_t start  # of the contents
    Py_ssize_t length

cdef struct Level:
    Py_ssize_t end  # of this element, or of the nearest one around it that has a definite length
    bint definite


cdef int read_header(const uint8_t* data, Py_ssize_t at, Py_ssize_t end, Header* header) except -1:
    """0 if the header runs past `end`."""
    cdef uint8_t first, byte
    cdef long number
    cdef int size
    if at >= end:
        return 0
    first = data[at]
    at += 1
    number = first & 0x1f
    if number == 0x1f:
        number, size, byte = 0, 0, 0x80
        while byte & 0x80:
            size += 1
            if size > 3:
                raise ProtocolError("a tag is too long")
            if at >= end:
                return 0
            byte = data[at]
            at += 1
            number = number << 7 | byte & 0x7f
    if at >= end:
        return 0
    byte = data[at]
    at += 1
    header.constructed = first & 0x20 != 0
    if byte < 0x80:
        header.length = byte
    elif byte == 0x80:
        if not header.constructed:
            raise ProtocolError("a primitive element has no length")
        header.length = INDEFINITE
    else:
        size = byte & 0x7f
        if size > end - at:
            return 0
        header.length = 0
        while size:
            if header.length >> 23:
                raise ProtocolError("an element claims a length of 2 GB or more")
            header.length = header.length << 8 | data[at]
            at += 1
            size -= 1
    if first >> 6 == 2:
        header.tag = number
    elif first >> 6:
        header.tag = number | <long>(first >> 6) << 24  # application and private tags match no field of Z39.50
    elif number:
        header.tag = -number
    elif first or byte:
        raise ProtocolError("malformed end-of-contents mark")
    else:
        header.tag = END_OF_CONTENTS
    header.start = at
    return 1


cdef class Framer:
    """Cuts a stream into whole elements. It resumes where it stopped, so a trickle costs no more than a burst."""

    def __init__(self, Py_ssize_t max_size):
        self.max_size = max_size
        self.buffer = bytearray()

    cpdef Py_ssize_t pending(self):
        return len(self.buffer)

    cpdef feed(self, data):
        self.buffer += data

    cpdef bytes next(self):
        cdef const uint8_t* data = <const uint8_t*>PyByteArray_AS_STRING(self.buffer)
        cdef Py_ssize_t size = len(self.buffer)
        cdef Header header
        while self.depth or not self.scanned:
            if not read_header(data, self.scanned, size, &header):
                return None
            if not self.scanned and (not header.constructed or data[0] >> 6 != 2):
                raise ProtocolError("this is not a Z39.50 message")
            self.scanned = header.start
            if header.length == INDEFINITE:
                self.depth += 1
            elif header.tag == END_OF_CONTENTS:
                self.depth -= 1
            else:
                self.scanned += header.length
            if self.scanned > self.max_size:
                raise ProtocolError(f"a message is longer than {self.max_size} bytes")
            if self.depth > max_nesting:
                raise ProtocolError(f"a message nests deeper than {max_nesting}")
        if self.scanned > size:
            return None
        frame = PyBytes_FromStringAndSize(<const char*>data, self.scanned)
        del self.buffer[:self.scanned]
        self.scanned = 0
        return frame


cdef inline object acyclic(object container):
    """Hidden from the cycle collector, whose passes over a large tree would cost more than making it."""
    PyObject_GC_UnTrack(<void*>container)
    return container


cpdef tuple parse(bytes frame):
    cdef const uint8_t* data = <const uint8_t*>PyBytes_AS_STRING(frame)
    cdef Py_ssize_t at = 0, count = 0
    cdef Level level = Level(len(frame), True)
    cdef vector[Level] levels
    cdef Header header
    cdef list root = [], siblings = root, parents = [], children
    levels.reserve(16)
    while True:
        if level.definite and at == level.end:
            if levels.empty():
                break
        else:
            if not read_header(data, at, level.end, &header) or header.length > level.end - header.start:
                raise ProtocolError("an element runs past its end")
            at = header.start
            if header.tag != END_OF_CONTENTS:
                count += 1
                if count > max_elements:
                    raise ProtocolError(f"a message has more than {max_elements} elements")
                if not count & 0xfff:
                    with nogil:  # a huge message must not hold up the other sessions
                        pass
                if not header.constructed:
                    value = PyBytes_FromStringAndSize(<const char*>data + at, header.length)
                    siblings.append(acyclic((header.tag, value)))
                    at += header.length
                    continue
                if <Py_ssize_t>levels.size() >= max_nesting:
                    raise ProtocolError(f"a message nests deeper than {max_nesting}")
                children = acyclic([])
                siblings.append(acyclic((header.tag, children)))
                parents.append(siblings)
                siblings = children
                levels.push_back(level)
                level.definite = header.length != INDEFINITE
                if level.definite:
                    level.end = at + header.length
                continue
            if level.definite:
                raise ProtocolError("misplaced end-of-contents mark")
        siblings = parents.pop()
        level = levels.back()
        levels.pop_back()
    if len(root) != 1:
        raise ProtocolError("expected exactly one element")
    return root[0]


cpdef object as_int(value):
    if type(value) is not bytes or not 0 < len(<bytes>value) <= 8:
        raise ProtocolError("malformed integer")
    cdef const uint8_t* data = <const uint8_t*>PyBytes_AS_STRING(value)
    cdef uint64_t number = <uint64_t>-1 if data[0] & 0x80 else 0
    cdef Py_ssize_t i
    for i in range(len(<bytes>value)):
        number = number << 8 | data[i]
    return <int64_t>number


cpdef bytes as_bytes(value):
    """The contents of a string, which a sender may have cut into segments."""
    if type(value) is bytes:
        return value
    cdef list pending = [(0, value)], segments = []
    while pending:
        _, value = pending.pop()
        if type(value) is bytes:
            segments.append(value)
        else:
            pending.extend(reversed(value))
    return b"".join(segments)


cpdef str as_text(value):
    """UTF-8 where the bytes are valid as such, else Latin-1."""
    cdef bytes data = as_bytes(value)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("latin-1")


cpdef list as_names(elements):
    return [as_text(name) for _, name in elements]


cpdef str as_oid(value):
    if type(value) is not bytes or not 0 < len(<bytes>value) <= 128:
        raise ProtocolError("malformed object identifier")
    global last_oid, last_dotted
    if <bytes>value != last_oid:  # nearly every request names the same attribute set
        last_dotted = spell_oid(value)
        last_oid = value
    return last_dotted


cdef str spell_oid(bytes value):
    cdef const uint8_t* data = value
    cdef Py_ssize_t i, size = len(value)
    cdef long long arc = 0, top
    cdef string dotted
    for i in range(size):
        if arc >> 56 or (i == size - 1 and data[i] & 0x80):
            raise ProtocolError("malformed object identifier")
        arc = arc << 7 | data[i] & 0x7f
        if data[i] & 0x80:
            continue
        if dotted.empty():  # the first number holds two arcs (X.690, 8.19.4)
            top = min(arc // 40, 2)
            dotted = to_string(top)
            arc -= 40 * top
        dotted.push_back(b".")
        dotted.append(to_string(arc))
        arc = 0
    return dotted.decode("ascii")


cdef int write_header(uint8_t* header, long tag, bint is_constructed, Py_ssize_t length) except -1:
    """Returns its size, which is at most 16."""
    cdef long number = -tag if tag < 0 else tag
    cdef int size = 1, shift
    if not 0 <= number < 1 << 21:
        raise ValueError(f"tag {tag} is out of range")
    header[0] = (0 if tag < 0 else 0x80) | (0x20 if is_constructed else 0) | min(number, 0x1f)
    if number >= 0x1f:
        for shift in range(14, -1, -7):
            if number >> shift:
                header[size] = number >> shift & 0x7f | (0x80 if shift else 0)
                size += 1
    if length < 0x80:
        header[size] = length
        size += 1
    else:
        shift = 1
        while shift < 8 and length >> 8 * shift:
            shift += 1
        header[size] = 0x80 | shift
        size += 1
        while shift:
            shift -= 1
            header[size] = length >> 8 * shift & 0xff
            size += 1
    return size


cdef int write_digits(char* digits, int64_t number) noexcept:
    cdef int size = 1, i
    while size < 8 and number >> 8 * size - 1 not in (0, -1):
        size += 1
    for i in range(size):
        digits[i] = <char>(number >> 8 * (size - 1 - i))
    return size


cdef int enclose(string& out, size_t start, long tag) except -1:
    cdef uint8_t header[16]
    out.insert(start, <const char*>header, write_header(header, tag, True, out.size() - start))
    return 0


cdef int put(string& out, long tag, const char* data, Py_ssize_t length) except -1:
    cdef uint8_t header[16]
    out.append(<const char*>header, write_header(header, tag, False, length))
    out.append(data, length)
    return 0


cdef int put_bytes(string& out, long tag, bytes value) except -1:
    return put(out, tag, value, len(value))


cdef int put_integer(string& out, long tag, int64_t number) except -1:
    cdef char digits[8]
    return put(out, tag, digits, write_digits(digits, number))


cdef bytes allocate(long tag, bint is_constructed, Py_ssize_t length, char** contents):
    """An element with its header written; `contents` is where the rest goes."""
    cdef uint8_t header[16]
    cdef int size = write_header(header, tag, is_constructed, length)
    cdef bytes element = PyBytes_FromStringAndSize(NULL, size + length)
    memcpy(PyBytes_AS_STRING(element), header, size)
    contents[0] = PyBytes_AS_STRING(element) + size
    return element


cdef bytes wrap(long tag, const char* data, Py_ssize_t length):
    cdef char* contents
    element = allocate(tag, False, length, &contents)
    memcpy(contents, data, length)
    return element


def constructed(long tag, *parts):
    return joined(tag, None, parts)


cpdef bytes joined(long tag, bytes first, parts):
    """`constructed`, for parts that are in a sequence already."""
    cdef Py_ssize_t length = 0
    cdef char* contents
    cdef bytes part
    parts = (first, *parts) if first else tuple(parts)
    for part in <tuple>parts:
        if part is not None:
            length += len(part)
    element = allocate(tag, True, length, &contents)
    for part in <tuple>parts:
        if part is not None:
            memcpy(contents, PyBytes_AS_STRING(part), len(part))
            contents += len(part)
    return element


cpdef bytes primitive(long tag, bytes value):
    return b"" if value is None else wrap(tag, PyBytes_AS_STRING(value), len(value))


def text(long tag, value):
    if value is None:
        return b""
    cdef bytes encoded = value.encode("utf-8", "replace")
    return wrap(tag, PyBytes_AS_STRING(encoded), len(encoded))


cpdef bytes boolean(long tag, value):
    cdef char truth = 1 if value else 0
    return b"" if value is None else wrap(tag, &truth, 1)


cpdef bytes integer(long tag, value):
    if value is None:
        return b""
    cdef char digits[8]
    return wrap(tag, digits, write_digits(digits, value))


def oid(long tag, dotted):
    if dotted is None:
        return b""
    cdef uint64_t arc
    cdef int shift
    cdef string encoded
    first, second, *rest = map(int, dotted.split("."))
    for arc in (40 * first + second, *rest):
        for shift in range(63, 0, -7):
            if arc >> shift:
                encoded.push_back(<char>(arc >> shift | 0x80))
        encoded.push_back(<char>(arc & 0x7f))
    return wrap(tag, encoded.data(), encoded.size())
