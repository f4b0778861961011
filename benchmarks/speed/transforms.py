"""Transforms and filters, beside a dense basis and Chebyshev polynomials."""

from __future__ import annotations

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from pygsp.graphs import Graph, Sensor

import pygsp_fgft
from pygsp_fgft._kernels import cpu
from pygsp_fgft._runtime.machine import format_bytes

from ..report import Report, duration, times
from ..timing import in_turns, machine

Call = Callable[[], Any]


class Race(NamedTuple):
    work: str
    ours: Call
    peer_name: str
    peer: Call
    least: float | None = None


def beside_peers(report: Report) -> None:
    rows = []
    for race in _races(report.quick):
        ours, peer = _timed(report, [race.ours, race.peer])
        rows.append(
            [race.work, duration(ours), _peak(race.ours), race.peer_name]
            + [duration(peer), _peak(race.peer), times(peer / ours)]
        )
        if race.least:
            report.target(race.work, peer / ours, race.least)
    header = ["Work", "Time", "Arrays", "Beside", "Its time", "Its arrays", "Speed-up"]
    report.table("transforms", f"Transforms on Sensor(n). {machine()}.", header, rows)


def by_vector_path(report: Report) -> None:
    n, paths = 1024 if report.quick else 8192, cpu.supported_paths()
    G = _approximate(n)
    works = {
        "Build": partial(pygsp_fgft.approx_eigh, G.L),
        "One signal": partial(G.gft, _noise(n)),
        "256 signals": partial(G.gft, _noise(n, 256)),
    }

    def on(path: str, call: Call) -> None:
        cpu.use_path(path)
        call()

    rows = [
        [work, *map(duration, _timed(report, [partial(on, p, call) for p in paths]))]
        for work, call in works.items()
    ]
    cpu.use_path(paths[-1])
    report.table("paths", f"Each vector path, on Sensor({n}).", ["Work", *paths], rows)


def _races(quick: bool) -> Iterator[Race]:
    n, many = (1024, 16) if quick else (8192, 256)
    G, x, X = _approximate(n), _noise(n), _noise(n, many)
    for size in (256, 512):
        y, small = _noise(size), _dense(size).U
        ours = partial(_approximate(size).gft, y)
        yield Race(f"gft, n = {size}", ours, "``U.T @ x``", _dense_gft(small, y), 1)
    stock = _dense(n)
    U = stock.U
    work = f"gft, n = {n:,}"
    yield Race(work, partial(G.gft, x), "``U.T @ x``", lambda: U.T @ x, 45)
    yield Race(work, partial(G.gft, x), "PyGSP's ``gft``", partial(stock.gft, x))
    work = f"gft of {many} signals"
    yield Race(work, partial(G.gft, X), "``U.T @ X``", lambda: U.T @ X, 25)
    yield Race(work, partial(G.gft, X), "PyGSP's ``gft``", partial(stock.gft, X))
    work, X32 = f"gft of {many} signals in float32", X.astype(np.float32)
    peer = _dense_gft(U.astype(np.float32), X32)
    yield Race(work, partial(G.gft, X32), "``U.T @ X`` in float32", peer)
    few = _noise(n, 4)
    yield Race(
        "gft of 4 signals", partial(G.gft, few), "``U.T @ X``", _dense_gft(U, few)
    )


def _dense_gft(U: Any, x: Any) -> Call:
    return lambda: U.T @ x


def _approximate(n: int) -> Graph:
    G = Sensor(n, seed=1)
    G.compute_approx_fourier_basis()
    return G


def _dense(n: int) -> Graph:
    """Return a stock graph with a stand-in basis: its values do not affect times."""
    G = Sensor(n, seed=1)
    G.estimate_lmax()
    G._U, G._e = _noise(n, n).T, np.linspace(0, G.lmax, n)  # In `eigh`'s layout.
    return G


def _noise(*shape: int) -> Any:
    return np.random.default_rng(0).standard_normal(shape)


def _timed(report: Report, calls: list[Call]) -> list[float]:
    return in_turns(calls, 1, 0.01) if report.quick else in_turns(calls, 5, 0.4)


def _peak(call: Call) -> str:
    """Return the peak of the NumPy arrays that a call makes, its result included."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return format_bytes(peak)
