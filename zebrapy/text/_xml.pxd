cpdef escape(text, bint quote=*)
