"""Queries into result sets, with sorting, ranking, facets and scans."""
