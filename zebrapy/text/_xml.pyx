"""Escapes text for XML and HTML."""


cdef inline bint is_in_xml(Py_UCS4 character) noexcept:
    cdef unsigned code = <unsigned>character
    if code < 0x20:
        return code in (0x09, 0x0A, 0x0D)
    return not (0xD800 <= code <= 0xDFFF or code in (0xFFFE, 0xFFFF))


cpdef escape(text, bint quote=True):
    """Characters that XML cannot hold become U+FFFD. Without `quote`, the result is fit for element content only."""
    cdef str plain = str.__str__(text)
    cdef Py_ssize_t at, copied = 0
    cdef Py_UCS4 character
    cdef list pieces = None
    for at, character in enumerate(plain):
        if character == "&":
            replacement = "&amp;"
        elif character == "<":
            replacement = "&lt;"
        elif character == ">":
            replacement = "&gt;"
        elif character == '"' and quote:
            replacement = "&quot;"
        elif not is_in_xml(character):
            replacement = "\ufffd"
        else:
            continue
        pieces = pieces or []
        pieces += plain[copied:at], replacement
        copied = at + 1
    return plain if pieces is None else "".join(pieces) + plain[copied:]
