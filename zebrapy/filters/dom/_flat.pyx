# cython: boundscheck=False, wraparound=False
"""Reads the commonest result of an extract pipeline from its serialised form, sparing an object for each element."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.string cimport memchr, memcmp


cdef Py_ssize_t _find(const char* data, char byte, Py_ssize_t at, Py_ssize_t size) noexcept:
    cdef const char* found = <const char*>memchr(data + at, byte, size - at)
    return found - data if found else size


cdef inline bint _starts(const char* data, Py_ssize_t at, Py_ssize_t size, bytes text) noexcept:
    return at + len(text) <= size and memcmp(data + at, <const char*>text, len(text)) == 0


def flat_entries(bytes serialised not None, bytes prefix not None, targets):
    """The entries of a <PREFIX:record> that holds only <PREFIX:index name="NAMES">text</PREFIX:index>; else None.

    `serialised` is as libxml2 writes it in UTF-8, and `targets` maps NAMES to their registers.
    """
    cdef const char* data = serialised
    cdef Py_ssize_t size = len(serialised), at, end
    cdef bytes opening = b'<%bindex name="' % prefix, closing = b"</%bindex>" % prefix, last = b"</%brecord>" % prefix
    cdef bytes text
    cdef list entries = []
    at = _find(data, b'<', min(1, size), size)
    while _starts(data, at, size, opening):
        at += len(opening)
        end = _find(data, b'"', at, size)
        if _find(data, b'&', at, end) < end:
            return None
        names = data[at:end].decode("utf-8", "replace")
        if _starts(data, end, size, b'"/>'):
            at = _find(data, b'<', end, size)
            continue
        if not _starts(data, end, size, b'">'):
            return None
        at = end + 2
        end = _find(data, b'<', at, size)
        if not _starts(data, end, size, closing):
            return None
        if at < end:
            text = PyBytes_FromStringAndSize(data + at, end - at)
            if _find(data, b'&', at, end) < end:
                text = text.replace(b"&lt;", b"<").replace(b"&gt;", b">").replace(b"&#13;", b"\r").replace(b"&amp;", b"&")
            entries.append((targets[names], text))
        at = _find(data, b'<', end + len(closing), size)
    return entries if at + len(last) == size and _starts(data, at, size, last) else None
