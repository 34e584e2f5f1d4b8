from zebrapy.z3950.charsets cimport Charset

cpdef bytes named_records(long tag, items, octet_syntax, otherwise)
cpdef bytes scan_entries(terms, Charset charset)
cpdef bytes search_report(long tag, bytes identifier, counts, Charset charset, bytes other_units)
