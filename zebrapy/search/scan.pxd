from zebrapy.search.reading cimport Reading
from zebrapy.search.scope cimport Access
from zebrapy.store._records cimport Candidates, RecordSet

cpdef index_term(analyser, key, bytes display, hits)
cpdef list_terms(Reading reading, Access access, text, number, position, step, RecordSet within)
cdef tuple _around(Reading reading, register, start, before, after, RecordSet within)
