"""One build in a process of its own, where its peak memory can be seen."""

from __future__ import annotations

import logging
import math
import multiprocessing
import resource
import signal
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pygsp.graphs import Graph

from pygsp_fgft import metrics
from pygsp_fgft._factorise.options import default_rotations

_TICK = 0.05  # Seconds between the signals that stand in for Ctrl-C.


class Build(NamedTuple):
    seconds: float  # The best.
    peak: float  # Bytes above those of the process with its graph.
    deaf: float  # The longest wait of a signal, in seconds.
    error: float
    nbytes: int  # Of the result.
    process_peak: float  # Bytes of the whole process, with its graph.


Outcome = Callable[[], tuple[float, int]]  # Gives the error and the size, untimed.


def ours(G: Graph, **options: Any) -> Outcome:
    G.compute_approx_fourier_basis(**options)
    return lambda: (G.fgft.error, G.fgft.nbytes)


def dense(G: Graph) -> Outcome:
    G.compute_fourier_basis()
    return lambda: (0.0, G.U.nbytes)


def pyfaust(G: Graph) -> Outcome:
    """Its sequential mode on a dense matrix, which is far the faster of its two."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from pyfaust.fact import eigtj
    options = {"nGivens_per_fac": 1, "enable_large_Faust": True}
    _, U = eigtj(G.L.toarray(), default_rotations(G.N), **options)
    return lambda: (metrics.err_d(G.L, U.toarray()), U.nbytes)


def measure(build: Callable[[Graph], Outcome], W: Any, seconds: float) -> Build:
    """Build on the adjacency W, again and again for so many seconds."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, mp_context=context) as pool:
        return pool.submit(_measure, build, W, seconds).result()


def _measure(build: Callable[[Graph], Outcome], W: Any, seconds: float) -> Build:
    logging.disable(logging.WARNING)
    build(Graph(np.ones((4, 4)) - np.eye(4)))  # Imports are not part of a build.
    ticks: list[float] = []
    signal.signal(signal.SIGALRM, lambda *_: ticks.append(time.perf_counter()))
    best, deaf, peak, spent = math.inf, 0.0, None, 0.0
    while peak is None or spent < seconds:
        G = Graph(W)
        before = _peak_bytes(reset=True)
        ticks[:] = [time.perf_counter()]
        signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        outcome = build(G)
        signal.setitimer(signal.ITIMER_REAL, 0)
        ticks.append(time.perf_counter())
        best, spent = min(best, ticks[-1] - ticks[0]), spent + ticks[-1] - ticks[0]
        deaf = max(deaf, np.diff(ticks).max())
        if peak is None:
            whole = _peak_bytes()
            peak = whole - before
    return Build(best, peak, deaf, *outcome(), whole)


def _peak_bytes(reset: bool = False) -> float:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if reset:
        with suppress(OSError):  # The peak then counts from the highest earlier one.
            Path("/proc/self/clear_refs").write_text("5")
    status = Path("/proc/self/status").read_text()
    return 1024.0 * int(status.partition("VmHWM:")[2].split()[0])
