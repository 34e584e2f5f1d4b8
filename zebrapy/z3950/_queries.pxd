from zebrapy.z3950._message cimport Message

cpdef object rpn_in(Message message, int tag, charset)
cpdef object term_in(Message message, int tag, str default_set, charset)
