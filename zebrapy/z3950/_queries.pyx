# cython: language_level=3
"""RPN queries from parsed BER. Bounds checks stay on, since the shapes come from outside."""

from zebrapy.z3950._ber cimport as_bytes, as_int, as_oid, as_text

from zebrapy.diagnostics import Bib1, Diagnostic
from zebrapy.query.rpn import MAX_DEPTH, MAX_LEAVES, Attribute, Boolean, Proximity, SetReference, Term

cdef object new_tuple = tuple.__new__
cdef tuple OPERATORS = ("and", "or", "not")
cdef Py_ssize_t max_depth = MAX_DEPTH, max_leaves = MAX_LEAVES

cdef enum:
    AND_NOT = 2
    PROXIMITY = 3


def as_rpn(list value not None, charset):
    cdef Py_ssize_t leaves = 0
    return read_structure(value[1], as_oid(value[0][1]), charset, 1, &leaves)


cdef object read_structure(tuple node, str default_set, charset, int depth, Py_ssize_t* leaves):
    cdef long kind
    cdef list operands, pending
    if node[0] == 0:
        leaves[0] += 1
        if leaves[0] > max_leaves:
            raise Diagnostic(Bib1.TOO_MANY_BOOLEAN_OPERATORS, f"more than {max_leaves} terms")
        kind, operand = node[1][0]
        if kind == 102:
            return as_term(operand, default_set, charset)
        if kind == 31:
            return SetReference(as_text(operand))
        raise Diagnostic(Bib1.RESTRICTION_OPERAND_NOT_SUPPORTED)
    if depth >= max_depth:
        raise Diagnostic(Bib1.TOO_MANY_BOOLEAN_OPERATORS, f"operators nest deeper than {max_depth}")
    left, right, (_, ((kind, parameters),)) = node[1]
    if kind == PROXIMITY:
        left = read_structure(left, default_set, charset, depth + 1, leaves)
        return proximity(left, read_structure(right, default_set, charset, depth + 1, leaves), dict(parameters))
    if not 0 <= kind < PROXIMITY:
        raise ValueError("no such operator")
    # A chain of one operator can be thousands deep, on either side, so it is unrolled without recursion.
    # AND-NOT is not associative: only its left operands belong to the chain.
    operands, pending = [], [right, left]
    while pending:
        node = pending.pop()
        if node[0] and node[1][2][1][0][0] == kind and not (kind == AND_NOT and operands):
            pending.append(node[1][1])
            pending.append(node[1][0])
        else:
            operands.append(read_structure(node, default_set, charset, depth + 1, leaves))
            if not len(operands) & 0xff:
                with nogil:  # a huge query must not hold up the other sessions
                    pass
    return Boolean(OPERATORS[kind], tuple(operands))


cdef object proximity(left, right, dict fields):
    unit_kind, unit = fields[5][0]
    return Proximity(
        left,
        right,
        distance=as_int(fields[2]),
        ordered=bool(as_int(fields[3])),
        relation=as_int(fields[4]),
        exclusion=bool(as_int(fields.get(1, b"\0"))),
        unit=as_int(unit) if unit_kind == 1 else -abs(as_int(unit)),
    )


cpdef object as_term(value, str default_set, charset):
    (_, attributes), term = value
    return Term(as_term_text(term, charset), as_attributes(attributes, default_set))


cpdef object as_term_text(node, charset):
    cdef long kind
    kind, value = node
    if kind in (45, 216, 218):  # general, characterString, dateTime
        return as_text(value) if charset.name is None else charset.decode(as_bytes(value))
    if kind == 215:
        return str(as_int(value))
    if kind == 217:
        return as_oid(value)
    if kind == 221:  # null
        return ""
    raise Diagnostic(Bib1.TERM_TYPE_NOT_SUPPORTED, kind)


cpdef tuple as_attributes(elements, str default_set):
    cdef list found = []
    cdef long tag
    for _, element in elements:
        kind, value, attribute_set = None, None, default_set
        for tag, content in element:
            if tag == 1:
                attribute_set = as_oid(content)
            elif tag == 120:
                kind = as_int(content)
            elif tag == 121:
                value = as_int(content)
            elif tag == 224:
                alternatives = dict(content)[1]
                if len(alternatives) != 1:
                    raise Diagnostic(Bib1.COMPLEX_ATTRIBUTE_VALUE_NOT_SUPPORTED, f"a list of values for type {kind}")
                tag, content = alternatives[0]
                value = as_text(content) if tag == 1 else as_int(content)
        if kind is None or value is None:
            raise ValueError("an attribute lacks its type or value")
        found.append(new_tuple(Attribute, (kind, value, attribute_set)))
    return tuple(found)
