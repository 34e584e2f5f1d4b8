from zebrapy.z3950._ber cimport as_int, as_names, as_text, boolean, integer

cpdef as_search_request(dict fields, charset)
cpdef as_present_request(dict fields, _)
cdef _as_element_set(value)
