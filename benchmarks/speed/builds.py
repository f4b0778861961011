"""The build on sensor graphs, beside PyGSP's dense basis and pyfaust."""

from __future__ import annotations

from functools import partial
from importlib.util import find_spec

from matplotlib.figure import Figure
from pygsp.graphs import Graph, Sensor
from scipy import linalg

from pygsp_fgft._runtime.machine import format_bytes

from ..report import Report, duration, times
from ..timing import machine
from . import child

DENSE, DEFAULT = "compute_fourier_basis", "default"
_EVD = '``eigh(driver="evd")``'
_LEAST_GAIN = {1024: 3, 8192: 80}
_PEER_SIZE = 512
# Rotations alone, as pyfaust has.
_PLAIN = "n_exact=0, low_focus=0"


def run(report: Report) -> None:
    sizes = (256, 512) if report.quick else (256, 512, 1024, 2048, 4096, 8192)
    results = {n: _measure(n, 0.2 if report.quick else 2) for n in sizes}
    rows = [
        [f"{n:,}", name, duration(b.seconds), times(builds[DENSE].seconds / b.seconds)]
        + [format_bytes(b.peak), format_bytes(b.nbytes), f"{b.error:.3f}"]
        for n, builds in results.items()
        for name, b in builds.items()
    ]
    header = ["n", "Build", "Time", "Speed-up", "Peak memory", "Result", "err_d"]
    report.table("builds", f"Builds on Sensor(n). {machine()}.", header, rows)
    report.figure("builds", _plot(results))
    for n in sorted(_LEAST_GAIN.keys() & results.keys()):
        gain = results[n][DENSE].seconds / results[n][DEFAULT].seconds
        report.target(f"Sensor({n}) over {DENSE}", gain, _LEAST_GAIN[n])
    if "pyfaust" in results[_PEER_SIZE]:
        peer, ours = (results[_PEER_SIZE][name] for name in ("pyfaust", _PLAIN))
        report.target("Over pyfaust", peer.seconds / ours.seconds, 10)
        report.target("err_d beside pyfaust's", ours.error, most=peer.error)


def _measure(n: int, seconds: float) -> dict[str, child.Build]:
    builds = {DENSE: child.dense, _EVD: _evd, DEFAULT: child.ours}
    if n == _PEER_SIZE:
        builds[_PLAIN] = partial(child.ours, n_exact=0, low_focus=0)
        builds['method="jacobi"'] = partial(child.ours, method="jacobi")
        if find_spec("pyfaust"):
            builds["pyfaust"] = child.pyfaust
        else:
            print("Skipped pyfaust, which is not installed.")
    W = Sensor(n, seed=1).W
    return {name: child.measure(build, W, seconds) for name, build in builds.items()}


def _evd(G: Graph) -> child.Outcome:
    """LAPACK's divide and conquer, which trades memory for speed."""
    _, U = linalg.eigh(G.L.toarray(order="F"), overwrite_a=True, driver="evd")
    return lambda: (0.0, U.nbytes)


def _plot(results: dict[int, dict[str, child.Build]]) -> Figure:
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    labels = {DENSE: "PyGSP, dense", _EVD: "LAPACK's evd", DEFAULT: "pygsp-fgft"}
    for name, label in labels.items():
        builds = [row[name] for row in results.values()]
        left.loglog(list(results), [b.seconds for b in builds], "o-", label=label)
        right.loglog(list(results), [b.peak / 1e6 for b in builds], "o-")
    for ax, label in ((left, "Build time (s)"), (right, "Peak memory (MB)")):
        ax.set(xlabel="Vertices", ylabel=label)
        ax.set_xticks(list(results), [f"{n:,}" for n in results])
        ax.set_xticks([], minor=True)
        ax.grid(alpha=0.3)
    left.legend()
    return figure
