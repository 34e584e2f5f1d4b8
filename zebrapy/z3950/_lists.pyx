# cython: language_level=3
"""The lists in a response, each written into one buffer: records, scan entries and the counts of a query's terms."""

from libcpp.vector cimport vector

from zebrapy.z3950._ber cimport enclose, put_bytes, put_integer

cdef enum:
    EXTERNAL = -8
    SEQUENCE = -16
    GENERAL_TERM = 45


cdef int append(vector[char]& out, bytes data) except -1:
    out.insert(out.end(), <const char*>data, <const char*>data + len(data))
    return 0


cdef bytes encoded(str text, charset):
    return text.encode("utf-8", "replace") if charset is None else charset.encode(text)


cdef object unless_utf8(charset):
    return None if charset.codec == "utf-8" else charset


def named_records(long tag, items, octet_syntax, otherwise):
    """Records whose syntax has an identifier by `octet_syntax` are written here, and all else by `otherwise`."""
    cdef vector[char] out
    cdef size_t start, contents, size = 0
    cdef bytes syntax
    for item in items:
        size += len(item[1]) + 128 if isinstance(item, tuple) else 0
    out.reserve(size)
    for item in items:
        syntax = octet_syntax(item[0]) if isinstance(item, tuple) else None
        if syntax is None:
            append(out, otherwise(item))
            continue
        start = out.size()
        if item[2]:
            put_bytes(out, 0, encoded(item[2], None))
        contents = out.size()
        append(out, syntax)
        put_bytes(out, 1, item[1])
        enclose(out, contents, EXTERNAL)
        enclose(out, contents, 1)  # retrievalRecord
        enclose(out, contents, 1)  # record
        enclose(out, start, SEQUENCE)
    enclose(out, 0, tag)
    return out.data()[:out.size()]


def scan_entries(terms, charset):
    cdef vector[char] out
    cdef size_t start
    charset = unless_utf8(charset)
    out.reserve(1000)
    for term in terms:
        start = out.size()
        put_bytes(out, GENERAL_TERM, encoded(term[0], charset))
        put_bytes(out, 0, encoded(term[1], charset))
        put_integer(out, 2, term[2])
        enclose(out, start, 1)
    return out.data()[:out.size()]


def search_report(bytes identifier not None, counts, charset):
    cdef vector[char] out
    cdef size_t start, expression
    charset = unless_utf8(charset)
    out.reserve(256)
    append(out, identifier)
    for count in counts:
        start = out.size()
        if count[0] is not None:
            put_bytes(out, 1, encoded(count[0], None))
        put_bytes(out, 2, b"\0")  # fullQuery
        expression = out.size()
        put_bytes(out, GENERAL_TERM, encoded(count[1], charset))
        enclose(out, expression, 1)  # queryTerm
        enclose(out, expression, 1)  # term
        enclose(out, expression, 3)  # subqueryExpression
        put_integer(out, 6, count[2])
        enclose(out, start, SEQUENCE)
    enclose(out, len(identifier), SEQUENCE)
    enclose(out, len(identifier), 0)  # single-ASN1-type
    enclose(out, 0, 4)  # externallyDefinedInfo
    enclose(out, 0, SEQUENCE)
    return out.data()[:out.size()]
