# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The values of BER elements, and elements as bytes."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy
from libcpp.string cimport string, to_string

from zebrapy.z3950.ber import ProtocolError

cdef bytes last_oid = b""
cdef str last_dotted = ""


cdef object read_integer(const char* data, Py_ssize_t size):
    if not 0 < size <= 8:
        raise ProtocolError("malformed integer")
    cdef uint64_t number = <uint64_t>-1 if data[0] & 0x80 else 0
    cdef Py_ssize_t i
    for i in range(size):
        number = number << 8 | <uint8_t>data[i]
    return <int64_t>number


cpdef object as_int(value):
    return read_integer(value, len(value)) if type(value) is bytes else read_integer(NULL, 0)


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


cdef int enclose(vector[char]& out, size_t start, long tag) except -1:
    cdef uint8_t header[16]
    cdef int size = write_header(header, tag, True, out.size() - start)
    out.insert(out.begin() + start, <const char*>header, <const char*>header + size)
    return 0


cdef int put(vector[char]& out, long tag, const char* data, Py_ssize_t length) except -1:
    cdef uint8_t header[16]
    cdef int size = write_header(header, tag, False, length)
    out.insert(out.end(), <const char*>header, <const char*>header + size)
    out.insert(out.end(), data, data + length)
    return 0


cdef int put_bytes(vector[char]& out, long tag, bytes value) except -1:
    return put(out, tag, value, len(value))


cdef int put_integer(vector[char]& out, long tag, int64_t number) except -1:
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
