"""Filters to a tolerance on large graphs: time and memory, set-up included."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from pygsp import filters
from pygsp.graphs import Graph, Sensor

from pygsp_fgft import plan_filter
from pygsp_fgft._runtime.machine import format_bytes

from ..files import read_graph
from ..report import Report, duration, times
from ..speed.child import Outcome, measure
from ..timing import machine

_MOST_DENSE = 10_000


def ideal(report: Report, paths: list[Path]) -> None:
    graphs = {f"``{path.stem}``": read_graph(path).W for path in paths}
    rows = []
    for name, W in (graphs or {"sensors": Sensor(500, seed=0).W}).items():
        ours = measure(_low_pass, W, 2)
        cells = ["", ""]
        if W.shape[0] <= _MOST_DENSE:
            seconds = measure(_exact_low_pass, W, 0).seconds
            cells = [duration(seconds), times(seconds / ours.seconds)]
            report.target(f"{name}, speed-up", seconds / ours.seconds, 50)
        report.target(f"{name}, GB", ours.process_peak / 1e9, most=6)
        report.target(f"{name}, seconds deaf to Ctrl-C", ours.deaf, most=1)
        rows.append([name, f"{W.shape[0]:,}", duration(ours.seconds)])
        rows[-1] += [format_bytes(ours.peak), *cells]
    header = ["Graph", "n", "Time", "Peak", "PyGSP's exact route", "Speed-up"]
    caption = f"An ideal low-pass to 1e-6, set-up and ten signals. {machine()}."
    report.table("ideal", caption, header, rows)


def million(report: Report, paths: list[Path]) -> None:
    n = 2000 if report.quick else 10**6
    ours = measure(_heat, Sensor(n, seed=1).W, 0)
    report.target("GB beyond the graph", ours.peak / 1e9, most=1)
    row = [f"{n:,}", duration(ours.seconds), format_bytes(ours.peak)]
    caption = f"Heat(10) to 1e-6 on one signal, set-up included. {machine()}."
    report.table("heat_million", caption, ["Sensors", "Time", "Peak"], [row])


def _ten_signals(G: Graph) -> Any:
    return np.random.default_rng(0).standard_normal((G.N, 10))


def _low_pass(G: Graph) -> Outcome:
    G.estimate_lmax()
    bank = filters.Rectangular(G, None, 0.1)
    bank.filter(_ten_signals(G), tol=1e-6)
    return lambda: (0.0, plan_filter(bank, 1e-6).nbytes)


def _exact_low_pass(G: Graph) -> Outcome:
    G.compute_fourier_basis()
    filters.Rectangular(G, None, 0.1).filter(_ten_signals(G), method="exact")
    return lambda: (0.0, G.U.nbytes)


def _heat(G: Graph) -> Outcome:
    G.estimate_lmax()
    filters.Heat(G, 10).filter(np.ones(G.N), tol=1e-6)
    return lambda: (0.0, 0)
