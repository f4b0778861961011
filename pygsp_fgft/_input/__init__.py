"""What users pass in: signals, Dask arrays and numeric arguments."""
