cimport cython

from zebrapy.catalog.views cimport Views
from zebrapy.query._findings cimport Findings
from zebrapy.retrieval.records cimport Renderer
from zebrapy.search._scores cimport Scores
from zebrapy.search.evaluation cimport Evaluation
from zebrapy.search.facets cimport count_facet
from zebrapy.search.plan cimport Origin, Plan
from zebrapy.search.ranking cimport score
from zebrapy.search.reading cimport Reading
from zebrapy.search.scan cimport index_term
from zebrapy.search.sorting cimport Order, embedded_criteria, order_of
from zebrapy.store._records cimport RecordSet
from zebrapy.store._stored cimport Stored


cdef class ResultSet(Findings):
    cdef public object _timeout, _epoch
    cdef public Views _views
    cdef public Origin _origin
    cdef public long long _last_number
    cdef public bint _partial
    cdef public RecordSet _records
    cdef public Scores _scores
    cdef public Order _order

    @cython.locals(ordered=bint)
    cdef _evaluate(self, Plan plan)
    cdef Reading _read(self)
    cdef _check(self, Reading reading)
    cdef RecordSet _all_records(self, Reading reading)
    cdef _page(self, Reading reading, start, stop)
    @cython.locals(stored=Stored)
    cdef list _rendered(self, Reading reading, numbers, syntax, elements)
    cdef _facet_record(self, Reading reading, syntax, elements)
