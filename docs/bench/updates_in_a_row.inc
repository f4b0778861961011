.. This table is written by "python -m benchmarks.updates".
