"""From a symmetric matrix to an approximate basis. Knows nothing of PyGSP."""
