"""The time and the memory that read_graph takes, as the file grows tenfold."""

from __future__ import annotations

import argparse
import logging
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from pygsp_fgft import read_graph
from pygsp_fgft._runtime.machine import format_bytes

from .report import ROOT, Report, duration
from .timing import machine

_EDGES_PER_VERTEX = 10
_TURNS = 3
_PIECE = 100_000  # Lines written at a time.
# The first lines, and that of an edge.
KINDS = {
    "SNAP, no weights": ("# Undirected graph\n", "{}\t{}\n"),
    "CSV, weights": ("source,target,weight\n", "{},{},{}.25\n"),
    "CSV, names and weights": ("source,target,weight\n", "user{},user{},{}.25\n"),
    "Matrix Market": (
        "%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {m}\n",
        "{} {} {}.25\n",
    ),
}


def run(report: Report, kinds: tuple[str, ...] = tuple(KINDS)) -> None:
    large = 20_000 if report.quick else 10_000_000
    rows = []
    for kind in kinds:
        small_seconds, seconds, peak = _measure(kind, large)
        growth = seconds / small_seconds
        times = [duration(small_seconds), duration(seconds), f"{growth:.1f}×"]
        rows.append([kind, *times, format_bytes(peak)])
        report.target(f"{kind}: time for ten times the edges", growth, most=12)
        report.target(f"{kind}: GB for {large:,} edges", peak / 1e9, most=2)
    report.table(
        "reading",
        f"Reading a random graph with {_EDGES_PER_VERTEX} edges for each vertex, on "
        f"{machine()}",
        ["File", f"{large // 10:,} edges", f"{large:,} edges", "Growth", "Peak memory"],
        rows,
    )


def _write(path: Path, kind: str, m: int) -> None:
    """Write m distinct edges in no order, which is the worst case for the caches."""
    n, rng = m // _EDGES_PER_VERTEX, np.random.default_rng(0)
    sources, nth = np.divmod(rng.permutation(m), _EDGES_PER_VERTEX)
    span = (n // 2 - 1) // _EDGES_PER_VERTEX
    targets = (sources + 1 + nth * span + rng.integers(span, size=m)) % n
    table = np.column_stack([sources + 1, targets + 1, nth])
    head, line = KINDS[kind]
    with open(path, "w") as file:
        file.write(head.format(n=n, m=m))
        for start in range(0, m, _PIECE):
            piece = table[start : start + _PIECE, : line.count("{}")]
            file.write((line * len(piece)).format(*piece.ravel().tolist()))


def _measure(kind: str, m: int) -> tuple[float, float, float]:
    """Return the best seconds for m / 10 edges and for m, and the peak bytes."""
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.txt"), Path(folder, "large.txt")
        _write(small, kind, m // 10)
        _write(large, kind, m)
        # The files take turns, since a machine's speed drifts.
        turns = [
            (_in_a_new_process(small, m // 10)[0], *_in_a_new_process(large, m))
            for _ in range(_TURNS)
        ]
    small_seconds, seconds, peaks = zip(*turns, strict=True)
    return min(small_seconds), min(seconds), max(peaks)


def _in_a_new_process(path: Path, m: int) -> tuple[float, float]:
    """There, both sizes start with no memory to reuse, and the peak is the reader's."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, mp_context=context) as pool:
        return pool.submit(_read, path, m).result()


def _read(path: Path, m: int) -> tuple[float, float]:
    start = time.perf_counter()
    G = read_graph(path)
    seconds = time.perf_counter() - start
    assert G.Ne == m
    if sys.platform == "linux":  # There, getrusage would count the parent's peak too.
        status = Path("/proc/self/status").read_text()
        peak = 1024 * int(status.partition("VmHWM:")[2].split()[0])
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        "python -m benchmarks.reading", description=__doc__
    )
    parser.add_argument("--quick", action="store_true", help="a smoke test")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="by default, docs/bench"
    )
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    out = args.out or ROOT / ("build/bench-quick" if args.quick else "docs/bench")
    run(Report(out=out, quick=args.quick))
