from zebrapy.search.reading cimport Reading
from zebrapy.store._records cimport Candidates, RecordSet

cpdef tuple count_facet(Reading reading, RecordSet records, request)
cdef list _commonest(Reading reading, register, RecordSet records, limit)
cdef list _from_column(Reading reading, register, RecordSet records, limit)
