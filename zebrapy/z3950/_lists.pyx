# cython: language_level=3
"""The lists in a response, each written into one buffer: records, scan entries and the counts of a query's terms."""

from libcpp.string cimport string

from zebrapy.z3950._ber cimport enclose, put_bytes, put_integer

cdef enum:
    EXTERNAL = -8
    SEQUENCE = -16
    GENERAL_TERM = 45


cdef bytes encoded(str text, charset):
    return text.encode("utf-8", "replace") if charset is None else charset.encode(text)


cdef object unless_utf8(charset):
    return None if charset.codec == "utf-8" else charset


def octet_record(str database not None, bytes syntax not None, bytes data not None):
    cdef string out
    cdef size_t start
    out.reserve(len(data) + 128)
    if database:
        put_bytes(out, 0, encoded(database, None))
    start = out.size()
    out.append(<const char*>syntax, len(syntax))
    put_bytes(out, 1, data)
    enclose(out, start, EXTERNAL)
    enclose(out, start, 1)  # retrievalRecord
    enclose(out, start, 1)  # record
    enclose(out, 0, SEQUENCE)
    return out


def scan_entries(terms, charset):
    cdef string out
    cdef size_t start
    charset = unless_utf8(charset)
    for term in terms:
        start = out.size()
        put_bytes(out, GENERAL_TERM, encoded(term[0], charset))
        put_bytes(out, 0, encoded(term[1], charset))
        put_integer(out, 2, term[2])
        enclose(out, start, 1)
    return out


def search_report(bytes identifier not None, counts, charset):
    cdef string out = identifier
    cdef size_t start, expression
    charset = unless_utf8(charset)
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
    return out
