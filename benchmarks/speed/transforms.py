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
    peers: dict[str, Call]
    least: float | None = None  # The speed-up that is due over the first peer.


def beside_peers(report: Report) -> None:
    rows = []
    for race in _races(report.quick):
        ours, *theirs = _timed(report, [race.ours, *race.peers.values()])
        cells = [race.work, duration(ours), _peak(race.ours)]
        for (name, call), peer in zip(race.peers.items(), theirs, strict=True):
            rows.append([*cells, name, duration(peer), _peak(call), times(peer / ours)])
            cells = ["..", "", ""]
        if race.least:
            report.target(race.work, theirs[0] / ours, race.least)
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

    rows = []
    for work, call in works.items():
        seconds = _timed(report, [partial(on, path, call) for path in paths])
        rows.append([work, *(times(seconds[0] / each) for each in seconds)])
    cpu.use_path(paths[-1])
    caption = f"The speed-up of each vector path over the portable one, on Sensor({n})."
    report.table("paths", caption, ["Work", *paths], rows)


def _races(quick: bool) -> Iterator[Race]:
    n, many = (1024, 16) if quick else (8192, 256)
    G, x, X = _approximate(n), _noise(n), _noise(n, many)
    for size in (256, 512):
        y, small = _noise(size), _dense(size).U
        ours = partial(_approximate(size).gft, y)
        yield Race(f"gft, n = {size}", ours, {"``U.T @ x``": _dense_gft(small, y)}, 1)
    stock = _dense(n)
    U = stock.U
    for work, signals, product, least in (
        (f"gft, n = {n:,}", x, "``U.T @ x``", 45),
        (f"gft of {many} signals", X, "``U.T @ X``", 25),
    ):
        peers = {product: _dense_gft(U, signals)}
        peers["PyGSP's ``gft``"] = partial(stock.gft, signals)
        yield Race(work, partial(G.gft, signals), peers, least)
    X32, few = X.astype(np.float32), _noise(n, 4)
    peers = {"``U.T @ X`` in float32": _dense_gft(U.astype(np.float32), X32)}
    yield Race(f"gft of {many} signals in float32", partial(G.gft, X32), peers)
    peers = {"``U.T @ X``": _dense_gft(U, few)}
    yield Race("gft of 4 signals", partial(G.gft, few), peers)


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
