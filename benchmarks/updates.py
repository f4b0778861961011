"""``start=`` beside a new build: after one change, and after many in a row."""

from __future__ import annotations

import argparse
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pygsp.graphs import Graph, Sensor
from scipy import sparse
from scipy.sparse import linalg

from pygsp_fgft import ApproxBasis

from .files import graph_file, graph_with_signals, read_graph, read_signals
from .report import ROOT, Report, duration, times
from .timing import machine

_EDGES = 10
_DRAWS = 3  # Different changes of each graph. The table gives their median times.


def run(report: Report, paths: list[Path], signal_paths: list[Path]) -> None:
    """Time one change of each of `paths`, and follow each of `signal_paths`."""
    n = 3000 if report.quick else 50_000
    graphs = {f"Sensor({n})": Sensor(n, seed=0).W}
    graphs |= {f"``{path.stem}``": read_graph(path).W for path in paths}
    rows = [_one_change(report, name, W) for name, W in graphs.items()]
    header = ["Graph", "n", "New build", "Update", "Speed-up", "err_d, new", "Updated"]
    caption = f"After {_EDGES} changed edges. {machine()}."
    report.table("updates", caption, header, rows)

    G = Sensor(600 if report.quick else 4000, seed=0)
    followed = {
        f"``{path.stem}``": (read_graph(path).W, read_signals(path))
        for path in signal_paths
    } or {f"Sensor({G.N})": (G.W, np.sin(6 * G.coords))}
    steps = 4 if report.quick else 100
    rows = [
        _many_changes(report, name, W, signals, steps, edges)
        for name, (W, signals) in followed.items()
        for edges in (2, 20)
    ]
    header = ["Graph", "Edges a step", "New builds", "Speed-up", "err_d", "Heat(10)"]
    header += ["Multiplications", "Bytes"]
    caption = (
        f"Over {steps} updates in a row. The last four columns are ratios to a new "
        "build, the worst of every tenth step."
    )
    report.table("updates_in_a_row", caption, header, rows)


def changed(W: Any, count: int, random: np.random.Generator) -> sparse.csr_matrix:
    """Remove, reweight or add `count` edges. A new one joins two near vertices."""
    W = sparse.csr_matrix(W, dtype=np.float64)
    upper = sparse.triu(W, 1).tocoo()
    steps: dict[tuple[int, int], float] = {}
    while len(steps) < count:
        at, kind = random.integers(upper.nnz), random.integers(3)
        i, j, weight = upper.row[at], upper.col[at], upper.data[at]
        step = -weight if kind == 0 else weight * random.choice([-0.5, 1])
        if kind == 2:
            j, step = random.choice(W[j].indices), weight
        if kind < 2 or (i != j and W[i, j] == 0):
            steps[min(i, j), max(i, j)] = step
    ends = tuple(np.transpose(list(steps)))
    change = sparse.csr_matrix((list(steps.values()), ends), W.shape)
    return W + change + change.T


def _one_change(report: Report, name: str, W: Any) -> list[str]:
    start, random = _build(W)[0], np.random.default_rng(0)
    results = []
    for _ in range(1 if report.quick else _DRAWS):
        after = changed(W, _EDGES, random)
        (fresh, slow), (basis, quick) = _build(after), _build(after, start)
        results.append((slow, quick, fresh.error, basis.error))
    slow, quick, fresh_error, error = np.median(results, axis=0)
    report.target(f"{name}: update over new build", slow / quick, 4)
    worst = max(result[3] / result[2] for result in results)
    report.target(f"{name}: err_d over a new build's", worst, most=1.1)
    row = [
        name,
        f"{W.shape[0]:,}",
        duration(slow),
        duration(quick),
        times(slow / quick),
    ]
    return row + [f"{fresh_error:.4f}", f"{error:.4f}"]


def _many_changes(
    report: Report, name: str, W: Any, signals: Any, steps: int, edges: int
) -> list[str]:
    basis, random = _build(W)[0], np.random.default_rng(0)
    spent, builds, ratios, trips = [], [], [], []
    with _new_builds() as reasons:
        for step in range(1, steps + 1):
            W = changed(W, edges, random)
            basis, seconds = _build(W, basis)
            spent.append(seconds)
            if step % 10 == 0 or step == steps:
                fresh, seconds = _build(W)
                builds.append(seconds)
                truth = _Heated(W, signals)
                ratios.append(_figures(basis, truth) / _figures(fresh, truth))
                back = basis.inverse(basis.forward(truth.signals))
                trips.append(np.linalg.norm(back - truth.signals, axis=0).max())
    worst, label = np.max(ratios, axis=0), f"{name}, {edges} edges a step"
    bounds = {"err_d": 1.15, "Heat(10)": 1.25, "multiplications": 1.3, "bytes": 1.3}
    for (what, bound), ratio in zip(bounds.items(), worst, strict=True):
        report.target(f"{label}: {what} over a new build's", ratio, most=bound)
    report.target(f"{label}: round trip", max(trips), most=1e-11)
    row = [name, str(edges), str(len(reasons)), times(np.mean(builds) / np.mean(spent))]
    return row + [f"{ratio:.2f}" for ratio in worst]


class _Heated:
    """Centred signals of unit norm, and Heat(10) of them by SciPy's exponential."""

    def __init__(self, W: Any, signals: Any) -> None:
        L = sparse.csr_matrix(Graph(W).L)
        signals = signals - signals.mean(axis=0)
        self.signals = signals / np.linalg.norm(signals, axis=0)
        first = np.random.default_rng(0).standard_normal(L.shape[0])
        self._time = 10 / linalg.eigsh(L, 1, which="LA", v0=first, tol=1e-6)[0][0]
        self._result = linalg.expm_multiply(-self._time * L, self.signals)

    def error(self, basis: ApproxBasis) -> float:
        gains = np.exp(-self._time * basis.e)[:, None]
        found = basis.inverse(gains * basis.forward(self.signals))
        return float(np.linalg.norm(found - self._result))


def _figures(basis: ApproxBasis, truth: _Heated) -> Any:
    return np.array(
        [basis.error, truth.error(basis), basis.n_multiplications, basis.nbytes]
    )


def _build(W: Any, start: ApproxBasis | None = None) -> tuple[ApproxBasis, float]:
    G = Graph(W)
    began = time.perf_counter()
    G.compute_approx_fourier_basis(start=start)
    return G.fgft, time.perf_counter() - began


@contextmanager
def _new_builds() -> Iterator[list[logging.LogRecord]]:
    """Collect the record that is logged whenever a start is not updated."""
    records: list[logging.LogRecord] = []
    logger = logging.getLogger("pygsp_fgft.update")
    level, disabled = logger.level, logging.root.manager.disable
    logging.disable(logging.NOTSET)
    logger.setLevel(logging.DEBUG)
    logger.addFilter(records.append)  # It returns None, so nothing is printed.
    try:
        yield records
    finally:
        logger.removeFilter(records.append)
        logger.setLevel(level)
        logging.disable(disabled)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.updates", description=__doc__
    )
    add = parser.add_argument
    add("--quick", action="store_true", help="a smoke test, into build/bench-quick")
    add("--out", type=Path, metavar="DIR", help="by default, docs/bench")
    files = partial(add, nargs="+", metavar="FILE", default=[])
    files("--graphs", type=graph_file, help="to change once")
    files("--signals", type=graph_with_signals, help="graphs beside NAME.signals.npy")
    args = parser.parse_args(argv)
    out = args.out or ROOT / ("build/bench-quick" if args.quick else "docs/bench")
    run(Report(out=out, quick=args.quick), args.graphs, args.signals)


if __name__ == "__main__":
    logging.disable(logging.WARNING)  # PyGSP logs a line for most of what it does.
    main()
