"""Exact modes to residuals of 1e-9 of the largest eigenvalue, beside other solvers."""

from __future__ import annotations

import argparse
import logging
import math
import multiprocessing
import time
import tracemalloc
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from pygsp.graphs import Sensor
from scipy import sparse
from scipy.sparse import linalg

from pygsp_fgft import exact_modes

from .files import graph_file, read_graph
from .report import ROOT, Report, duration, times
from .timing import machine

_TOL = 1e-9
_REPEATED_SECONDS = 1.0  # A solver is run again until it has had this long.


def _ours(L: Any, k: int, top: float) -> Any:
    return exact_modes(L, k)


def _shift_invert(L: Any, k: int, top: float) -> Any:
    return linalg.eigsh(L, k, sigma=-1e-6 * top, tol=_TOL)


def _lanczos(L: Any, k: int, top: float) -> Any:
    # Its test is relative to each eigenvalue. Flipped, all those wanted are near `top`.
    e, U = linalg.eigsh(top * sparse.identity(L.shape[0]) - L, k, which="LA", tol=_TOL)
    return top - e, U


def _lobpcg(L: Any, k: int, top: float) -> Any:
    import pyamg

    shifted = sparse.csr_matrix(L + 1e-6 * top * sparse.identity(L.shape[0]))
    cycle = pyamg.smoothed_aggregation_solver(shifted).aspreconditioner()
    start = np.random.default_rng(0).standard_normal((L.shape[0], k))
    return linalg.lobpcg(L, start, M=cycle, tol=_TOL * top, largest=False, maxiter=500)


def _primme(L: Any, k: int, top: float) -> Any:
    import primme

    return primme.eigsh(L, k, which="SA", tol=_TOL)


def _work(solver: Any, L: Any, k: int, top: float, pipe: Any) -> None:
    warnings.simplefilter("ignore")  # The results are checked.
    solver(sparse.csr_matrix(sparse.diags(np.arange(1.0, 301))), 2, 300.0)
    pipe.send("ready")
    best, spent = math.inf, 0.0
    while spent < _REPEATED_SECONDS:
        started = time.perf_counter()
        e, U = solver(L, k, top)
        seconds = time.perf_counter() - started
        best, spent = min(best, seconds), spent + seconds
    residual = np.linalg.norm(L @ U - U * e, axis=0).max()
    pipe.send((best, np.sort(e), residual))


def _race(solver: Any, L: Any, k: int, top: float, limit: float | None) -> Any:
    """Return seconds, eigenvalues and residual, or None if `limit` passes first."""
    context = multiprocessing.get_context("spawn")
    mine, theirs = context.Pipe()
    child = context.Process(target=_work, args=(solver, L, k, top, theirs))
    child.start()
    theirs.close()
    try:
        mine.recv()
        wait = (
            None if limit is None else max(1.1 * limit, 2 * _REPEATED_SECONDS + limit)
        )
        return mine.recv() if mine.poll(wait) else None
    finally:
        child.kill()
        child.join()


def _row(report: Report, name: str, L: Any, k: int, least: float | None) -> list[str]:
    top = float(linalg.eigsh(L, 1, tol=1e-4, return_eigenvectors=False)[0])
    seconds, e, _ = _race(_ours, L, k, top, None)

    def fastest(solvers: dict[str, Any], limit: float | None) -> tuple[float, str]:
        best = math.inf, ""
        for label, solver in solvers.items():
            found = _race(solver, L, k, top, limit)
            if found is not None:
                # A peer that misses a copy of an eigenvalue still sets the time.
                right = np.abs(found[1] - e).max() <= 10 * _TOL * top
                right &= found[2] <= 10 * _TOL * top
                best = min(best, (found[0], label + ("" if right else ", wrong")))
                limit = min(best[0], limit or math.inf)
        return best

    scipy = {"shift-invert": _shift_invert, "Lanczos": _lanczos}
    if np.diff(L.indptr).max() > 50:  # With hubs, the LU is the slower as a rule.
        scipy = dict(reversed(scipy.items()))
    peer, label = fastest(scipy, None)
    others = {"LOBPCG": (_lobpcg, "pyamg"), "PRIMME": (_primme, "primme")}
    installed = {n: solver for n, (solver, needs) in others.items() if find_spec(needs)}
    limit = min(peer, 2 * seconds)
    other, other_label = fastest(installed, limit)
    third = (
        f"{duration(other)}, {other_label}"
        if other_label
        else f"over {duration(limit)}"
    )
    if least is not None:
        report.target(f"{name}, {k} modes", peer / seconds, least)
    share = ""
    if k >= 50:
        tracemalloc.start()
        result = exact_modes(L, k)[1].nbytes
        share = f"{tracemalloc.get_traced_memory()[1] / result:.1f}"
        tracemalloc.stop()
        report.target(
            f"{name}, {k} modes, memory over the result", float(share), most=5
        )
    return [name, f"{k:,}", duration(seconds), share, f"{duration(peer)}, {label}"] + [
        times(peer / seconds),
        third if installed else "",
    ]


def _case(text: str) -> tuple[Path, int, float | None]:
    path, k, *least = text.split(",")
    return graph_file(path), int(k), float(least[0]) if least else None


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.modes", description=__doc__)
    add = parser.add_argument
    add(
        "cases", nargs="*", type=_case, metavar="FILE,K[,LEAST]", help="LEAST: a target"
    )
    add("--out", type=Path, metavar="DIR", help="by default, docs/bench")
    args = parser.parse_args(argv)
    out = args.out or ROOT / ("docs/bench" if args.cases else "build/bench-quick")
    report = Report(out=out, quick=not args.cases)
    cases = [(f"``{p.stem}``", read_graph(p), k, least) for p, k, least in args.cases]
    rows = [
        _row(report, name, sparse.csr_matrix(G.L), k, least)
        for name, G, k, least in cases or [("sensors", Sensor(1000, seed=0), 50, None)]
    ]
    header = ["Graph", "k", "Time", "Memory", "SciPy", "Speed-up", "Other peer"]
    report.table("modes", f"The k lowest modes. {machine()}.", header, rows)


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # PyGSP logs a line for most of what it does.
    main()
