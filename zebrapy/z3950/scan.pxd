from zebrapy.z3950._ber cimport as_int, as_names, as_oid, integer

cpdef as_scan_request(dict fields, charset)
