"""The basis of a directed graph at q = 0.25, beside that of the symmetrised graph."""

from __future__ import annotations

import argparse
import logging
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pygsp.graphs import Sensor
from scipy import sparse

from pygsp_fgft import approx_eigh, read_graph
from pygsp_fgft.graphs import Magnetic

from .files import graph_file
from .report import ROOT, Report, duration, times
from .timing import in_turns, machine

_BATCH = 64


def directed_sensors(n: int) -> Any:
    """Return a sensor graph in which each link runs one way, chosen at random."""
    links = sparse.triu(Sensor(n, seed=0).W).tocoo()
    turned = np.random.default_rng(0).random(links.nnz) < 0.5
    ends = np.where(turned, [links.col, links.row], [links.row, links.col])
    return sparse.csr_matrix((links.data, tuple(ends)), shape=(n, n))


def _rows(report: Report, name: str, weights: Any) -> list[list[str]]:
    matrices = [Magnetic(weights, q).L for q in (0, 0.25)]
    bases = [approx_eigh(L) for L in matrices]
    turns, seconds = (1, 0.01) if report.quick else (3, 0.1)
    x = np.random.default_rng(0).standard_normal((weights.shape[0], _BATCH))
    calls = {
        "build": [partial(approx_eigh, L) for L in matrices],
        "one signal": [partial(basis.forward, x[:, 0].copy()) for basis in bases],
        f"{_BATCH} signals": [partial(basis.forward, x) for basis in bases],
    }
    rows = [
        [name, "symmetrised", f"{bases[0].error:.4f}"],
        [name, "magnetic", f"{bases[1].error:.4f}"],
    ]
    for what, pair in calls.items():
        real, magnetic = in_turns(pair, turns, seconds)
        rows[0].append(duration(real))
        rows[1].append(f"{duration(magnetic)} ({times(magnetic / real)})")
        most = 4 if what == "build" else 3
        report.target(
            f"{name}, {what}, over the symmetrised", magnetic / real, most=most
        )
    ratio = bases[1].error / bases[0].error
    report.target(f"{name}, err_d over the symmetrised", ratio, most=1.5)
    slip = np.abs(bases[1].inverse(bases[1].forward(x)) - x).max()
    report.target(f"{name}, round trip", slip, most=1e-12)
    return rows


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.magnetic", description=__doc__
    )
    add = parser.add_argument
    add("graphs", nargs="*", type=graph_file, metavar="FILE", help="directed graphs")
    add("--quick", action="store_true", help="a small size, as a smoke test")
    add("--out", type=Path, metavar="DIR", help="by default, docs/bench")
    args = parser.parse_args(argv)
    out = args.out or ROOT / ("build/bench-quick" if args.quick else "docs/bench")
    report = Report(out=out, quick=args.quick)
    cases = [(f"``{path.stem}``", read_graph(path).W) for path in args.graphs]
    sizes = [500] if args.quick else [2000, 10_000]
    cases += [(f"{n:,} sensors", directed_sensors(n)) for n in sizes]
    rows = [row for name, weights in cases for row in _rows(report, name, weights)]
    header = ["Graph", "Laplacian", "err_d", "Build", "One signal", f"{_BATCH} signals"]
    report.table("magnetic", f"Default options, q = 0.25. {machine()}.", header, rows)


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # PyGSP logs a line for most of what it does.
    main()
