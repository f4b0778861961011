"""Graphs and signals that are given on the command line."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from pygsp_fgft import read_graph

__all__ = ["graph_file", "graph_with_signals", "read_graph", "read_signals"]


def graph_file(text: str) -> Path:
    """The argument type of a graph, in any format that read_graph takes."""
    path = Path(text)
    if not path.is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a file")
    return path


def graph_with_signals(text: str) -> Path:
    """The argument type of a graph that has NAME.signals.npy beside it."""
    signals = graph_file(text).with_suffix(".signals.npy")
    if not signals.is_file():
        raise argparse.ArgumentTypeError(f"{signals} is missing")
    return Path(text)


def read_signals(path: Path) -> Any:
    """Return the signals beside a graph, one in each column."""
    return np.load(path.with_suffix(".signals.npy")).astype(np.float64)
