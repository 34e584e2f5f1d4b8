from zebrapy.z3950._message cimport Message
from zebrapy.z3950.charsets cimport Charset

cpdef object rpn_in(Message message, int tag, Charset charset)
cpdef object term_in(Message message, int tag, str default_set, Charset charset)
