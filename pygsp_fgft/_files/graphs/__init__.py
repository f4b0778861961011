"""Read a graph from a file. read.py chooses among the formats' own modules."""

from .read import read_graph

__all__ = ["read_graph"]
