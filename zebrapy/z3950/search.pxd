from zebrapy.z3950._ber cimport as_text, boolean, integer
from zebrapy.z3950._lists cimport named_records, search_report
from zebrapy.z3950._message cimport Message
from zebrapy.z3950._queries cimport rpn_in
from zebrapy.z3950.charsets cimport Charset
from zebrapy.z3950.pdus cimport PresentRequest, PresentResponse, SearchRequest, SearchResponse

cdef int _SEARCH_INFO, OTHER_INFO
cdef bytes _SEARCH_RESULT
cdef dict _STATUSES

cpdef as_search_request(Message message, Charset charset)
cpdef as_present_request(Message message, _)
cpdef search_response(SearchResponse pdu, Charset charset)
cpdef present_response(PresentResponse pdu, Charset charset)
cdef _records(delivered, failure)
cdef _as_element_set(value)
