"""Whether every bank is within `tol` of dense `eigh`, on its worst signals."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from pygsp import filters
from pygsp.graphs import Graph
from scipy import linalg, sparse

from pygsp_fgft import plan_filter

from ..files import read_graph
from ..report import Report

_TOLS = (1e-3, 1e-7)
_BANKS = """Abspline Expwin HalfCosine Heat Held Itersine MexicanHat Meyer Papadakis
Rectangular Regular Simoncelli SimpleTight Wave"""
_IDEAL = {"low-pass": (-1, 0.1), "band-pass": (0.21, 0.43), "high-pass": (0.53, 2)}


def run(report: Report, paths: list[Path]) -> None:
    graphs = {f"``{path.stem}``": read_graph(path).W for path in paths}
    graphs["3-D grid"] = _grid(5 if report.quick else 14)
    rows = []
    for name, W in graphs.items():
        for lap_type in ("combinatorial", "normalized"):
            G = Graph(W, lap_type=lap_type)
            cells, routes = _errors(report, f"{name}, {lap_type}", G)
            used = (str(routes[word]) for word in ("", "solves", "modes", "basis"))
            rows.append([name, lap_type, *cells, " / ".join(used)])
    header = ["Graph", "Laplacian", *(f"Worst at {tol:.0e}" for tol in _TOLS), "Routes"]
    report.table("tolerance", "The largest error, as a share of ``tol``.", header, rows)


def _errors(report: Report, name: str, G: Graph) -> tuple[list[str], Counter[str]]:
    e, U = linalg.eigh(G.L.toarray(order="F"), overwrite_a=True, driver="evd")
    e[e < 1e-12] = 0
    G._lmax = 1.003 * e[-1]  # Like PyGSP's estimate, but the same on every run.
    banks = {label: getattr(filters, label)(G) for label in _BANKS.split()}
    banks["sqrt"] = filters.Filter(G, np.sqrt)
    for label, (low, high) in _IDEAL.items():
        banks[label] = filters.Filter(
            G, lambda v, a=low * G.lmax, b=high * G.lmax: 1.0 * (a < v) * (v < b)
        )
    cells, routes = [], Counter[str]()
    for tol in _TOLS:
        shares = {}
        for label, bank in banks.items():
            plan = plan_filter(bank, tol)
            routes[plan.route.split()[-1].strip("0123456789")] += 1
            shares[label] = _worst(plan, bank.evaluate(e).T, U) / tol
        worst = max(shares, key=shares.__getitem__)
        report.target(f"{name}, {worst} at {tol:g}, over tol", shares[worst], most=1)
        cells.append(f"{shares[worst]:.2f}, {worst}")
    return cells, routes


def _worst(plan: Any, gains: Any, U: Any) -> float:
    """Return the largest error on any mode.

    A plan is a function of the Laplacian, so one signal with all modes in it shows
    the error at every eigenvalue.
    """
    found = U.T @ plan(U.sum(axis=1)).reshape(gains.shape)
    return float(np.abs(found - gains).max() / np.abs(gains).max())


def _grid(side: int) -> Any:
    paths = [sparse.diags([1.0, 1.0], [-1, 1], (side + k, side + k)) for k in range(3)]
    return sparse.kronsum(sparse.kronsum(paths[0], paths[1]), paths[2], format="csr")
