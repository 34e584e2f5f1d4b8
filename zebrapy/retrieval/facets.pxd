cimport cython

from zebrapy.text._xml cimport escape


@cython.locals(as_xml=bint, display=bytes, lines=list, hits=long, total=long)
cpdef render_facets(facets, syntax, database)
