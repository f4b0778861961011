"""Plans and runs a filter, and estimates its error. Knows nothing of PyGSP."""
