"""The time and the error of each way to call a filter, on real signals."""

from __future__ import annotations

import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pygsp import filters
from pygsp.graphs import Graph, Sensor
from scipy import linalg

from ..files import read_graph, read_signals
from ..report import Report, duration
from ..timing import in_turns, machine
from .engine import as_stock

BANKS = {
    "Heat(10)": lambda G: filters.Heat(G, 10),
    "MexicanHat(6)": lambda G: filters.MexicanHat(G, 6),
    "Meyer(6)": lambda G: filters.Meyer(G, 6),
    "Itersine(16)": lambda G: filters.Itersine(G, 16),
    "Rectangular": filters.Rectangular,
}
_ORDERS = sorted({round(1.25**k) for k in range(40)})


def run(report: Report, paths: list[Path]) -> None:
    """Each graph gets a table, named after it."""
    for path in paths:
        _table(report, path.stem, read_graph(path), read_signals(path))
    if not paths:
        G = Sensor(300, seed=0)
        _table(report, "sensors", G, np.sin(6 * G.coords))


def _table(report: Report, name: str, G: Graph, x: Any) -> None:
    x = x - x.mean(axis=0)
    x = (x / np.linalg.norm(x, axis=0))[:, :, None]
    e, U = linalg.eigh(G.L.toarray(order="F"), overwrite_a=True, driver="evd")
    G.compute_approx_fourier_basis()
    columns = [
        _column(report, make(G), x, np.maximum(e, 0), U) for make in BANKS.values()
    ]
    labels = [
        "Stock PyGSP, ``filter(x)``",
        "``filter(x)``",
        "``filter(x, tol=1e-3)``",
        "``filter(x, tol=1e-6)``",
        '``filter(x, "exact")``, rotations',
        "Polynomial as close as those",
        "First call at ``tol=1e-6``",
    ]
    rows = [list(row) for row in zip(labels, *columns, strict=True)]
    caption = (
        f"Time, and error of the worst band: {x.shape[1]} signals on ``{name}``, "
        f"{G.N:,} vertices. {machine()}."
    )
    report.table(f"calls_{name}", caption, ["Call", *BANKS], rows)


def _column(report: Report, bank: filters.Filter, x: Any, e: Any, U: Any) -> list[str]:
    c = U.T @ x[:, :, 0]
    true = np.stack([U @ (gains[:, None] * c) for gains in bank.evaluate(e)], axis=2)
    sizes = np.linalg.norm(true, axis=(0, 1))

    def error(call: Any) -> float:
        missed = np.linalg.norm(call().reshape(true.shape) - true, axis=(0, 1))
        held = sizes > 0  # A band may have no eigenvalue in it.
        return float((missed[held] / sizes[held]).max())

    plain = partial(bank.filter, x)
    started = time.perf_counter()
    plain(tol=1e-6)
    first = time.perf_counter() - started
    rotations = partial(plain, method="exact")
    goal = error(rotations)
    order = next(k for k in _ORDERS if error(partial(plain, order=k)) <= goal)
    calls = [partial(as_stock, plain), plain]
    calls += [partial(plain, tol=1e-3), partial(plain, tol=1e-6), rotations]
    calls.append(partial(plain, order=order))
    seconds = in_turns(calls, *((1, 0.001) if report.quick else (2, 0.15)))
    cells = [
        f"{duration(float(f'{s:.2g}'))}, {_share(error(call))}"
        for s, call in zip(seconds, calls, strict=True)
    ]
    cells[-1] = f"{cells[-1].partition(',')[0]}, order {order}"
    return [*cells, duration(float(f"{first:.2g}"))]


def _share(error: float) -> str:
    if error >= 1e-3:
        return f"{float(f'{100 * error:.2g}'):g}%"
    return f"{error:.0e}".replace("e-0", "e-")
