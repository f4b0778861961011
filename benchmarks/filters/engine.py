"""Chebyshev filtering at order 30, beside stock PyGSP and MKL's sparse products."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pygsp import filters
from pygsp.graphs import Graph, Sensor
from scipy import sparse
from scipy.sparse import csgraph

import pygsp_fgft

from ..files import read_graph
from ..report import Report, duration, times
from ..timing import in_turns, machine

_ORDER = 30
# The least speed-ups on one signal and on 256, by the graph's edges a vertex and hubs.
_TARGETS = {"mesh": (6, 20), "hubs": (5, 15), "dense": (3, 7), "small": (1, 1)}


def as_stock(call: Callable[[], Any]) -> Any:
    """Make a call with the plugin off. Switching takes some microseconds."""
    pygsp_fgft.unregister()
    try:
        return call()
    finally:
        pygsp_fgft.register()


def run(report: Report, paths: list[Path]) -> None:
    sizes = (32, 512) if report.quick else (32, 8192)
    graphs = {f"Sensor({n})": Sensor(n, seed=1) for n in sizes}
    graphs |= {f"``{path.stem}``": read_graph(path) for path in paths}
    rows = []
    for name, G in graphs.items():
        G.estimate_lmax()
        gains = []
        for label, bank, count in (
            ("Heat, 1 signal", filters.Heat(G), 1),
            ("Heat, 256 signals", filters.Heat(G), 256),
            ("6 wavelets, 1 signal", filters.MexicanHat(G, 6), 1),
        ):
            x = np.random.default_rng(0).standard_normal((G.N, count))
            ours = partial(bank.filter, x)
            calls = [ours, partial(as_stock, ours)]
            report.target(
                f"{name}, {label}, apart from stock by",
                np.abs(calls[0]() - calls[1]()).max(),
                most=1e-11,
            )
            calls += _bare_products(G, x) if bank.Nf == 1 else []
            seconds = in_turns(calls, *((1, 0.01) if report.quick else (3, 0.3)))
            gains.append(seconds[1] / seconds[0])
            peer = times(seconds[2] / seconds[0]) if len(seconds) > 2 else ""
            rows.append(
                [name if len(gains) == 1 else "..", label, duration(seconds[0])]
            )
            rows[-1] += [times(gains[-1]), peer]
        for gain, least, work in zip(
            gains, (*_TARGETS[_kind(G)], gains[0]), ("1", "256", "bank"), strict=True
        ):
            report.target(f"{name}, {work}", gain, least)
    header = ["Graph", "Work", "Time", "Over PyGSP", "Over MKL"]
    report.table(
        "engine", f"Chebyshev filtering at order 30. {machine()}.", header, rows
    )


def _kind(G: Graph) -> str:
    counts = np.diff(G.L.indptr)
    if G.N < 1000:
        return "small"
    return "dense" if counts.mean() > 30 else "hubs" if counts.max() > 50 else "mesh"


def _bare_products(G: Graph, x: Any) -> list[Callable[[], Any]]:
    """Return MKL's 30 products alone, on a well-ordered matrix, if MKL is installed.

    That leaves out the sums of the recurrence, so no filter on MKL could be quicker.
    """
    try:
        from sparse_dot_mkl import dot_product_mkl
    except ImportError:
        return []
    order = csgraph.reverse_cuthill_mckee(sparse.csr_matrix(G.L), symmetric_mode=True)
    matrix = sparse.csr_matrix(G.L[order][:, order] / G.lmax)
    matrix.sort_indices()
    source = x[:, 0].copy() if x.shape[1] == 1 else x.copy()
    target = np.zeros_like(source)

    def products() -> None:
        for _ in range(_ORDER):
            dot_product_mkl(matrix, source, out=target, out_scalar=0.0)

    return [products]
