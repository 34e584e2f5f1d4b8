from zebrapy.filters.marc._layout cimport Layout

cdef _as_iso2709(Layout layout, syntax)
cdef _render_by_profile(filter, record, syntax, elements)
