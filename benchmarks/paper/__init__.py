"""The experiments of the paper, redone. Run ``python -m benchmarks.paper``."""
