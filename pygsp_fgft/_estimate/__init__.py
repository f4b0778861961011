"""What sparse products alone tell of a matrix. Knows nothing of PyGSP."""
