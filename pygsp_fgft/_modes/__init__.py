"""Exact eigenpairs of a sparse matrix, and bounds on its spectrum."""
