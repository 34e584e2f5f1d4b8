from zebrapy.z3950._ber cimport as_oid, integer
from zebrapy.z3950._lists cimport scan_entries
from zebrapy.z3950._message cimport Message
from zebrapy.z3950._queries cimport term_in
from zebrapy.z3950.charsets cimport Charset
from zebrapy.z3950.pdus cimport ScanRequest, ScanResponse

cpdef as_scan_request(Message message, Charset charset)
cpdef scan_response(ScanResponse pdu, Charset charset)
