cimport cython

from zebrapy.search._scores cimport Scores
from zebrapy.search.reading cimport Reading
from zebrapy.search.scope cimport Scope
from zebrapy.store._records cimport Candidates, RecordSet


@cython.final
cdef class Order:
    cdef Candidates _records
    cdef list _criteria
    cdef Scores _scores
    cdef object _known, _lock

    cpdef page(self, Reading reading, start, stop)
    cdef list _levels(self, Reading reading)


cpdef list criteria(Scope scope, keys)
cpdef list embedded_criteria(Scope scope, list sorts)
cpdef Order order_of(Reading reading, RecordSet records, list wanted, Scores scores)
