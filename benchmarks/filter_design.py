"""Measure the filter banks and the product basis on graphs given as files.

    python -m benchmarks.filter_design [--large FILE] [--wiener FILE] [--product FILE]

A FILE is an adjacency matrix, as .npz or .mtx. For --wiener and
--product, NAME.signals.npy must lie beside NAME.npz, with a signal in each column.
The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import resource
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pygsp

import pygsp_fgft
from pygsp_fgft import filters, metrics
from pygsp_fgft.graphs import CartesianProduct

from .files import graph_file, graph_with_signals, read_graph, read_signals
from .timing import in_turns

# What was measured, its value, and the most that it may be.
Result = tuple[str, float, float]


def large_graph(path: Path) -> Iterator[Result]:
    """Reconstruction, and the cost of critical sampling."""
    G = read_graph(path)
    G.compute_approx_fourier_basis()
    x = np.random.default_rng(0).standard_normal(G.N)
    critical = filters.CriticallySampled(G, 32)
    banks = {
        "32 critically sampled bands": critical,
        "warped Itersine": filters.Warped(G, pygsp.filters.Itersine(G, Nf=8)),
        "warped Meyer": filters.Warped(G, pygsp.filters.Meyer(G, Nf=6)),
    }
    for name, bank in banks.items():
        error = np.abs(bank.synthesize(bank.analyze(x)) - x).max()
        yield f"{name}: largest error on unit noise", error, 1e-10
    bands = critical.analyze(x)
    cost = _time_ratio(lambda: critical.analyze(x), lambda: G.gft(x))
    yield "32 bands: time of analysis over G.gft", cost, 1.5
    cost = _time_ratio(lambda: critical.synthesize(bands), lambda: G.igft(x))
    yield "32 bands: time of synthesis over G.igft", cost, 1.5


def wiener(path: Path) -> Iterator[Result]:
    """Fit on the even columns and denoise the odd ones, in either basis."""
    signals = read_signals(path)
    signals -= signals.mean(axis=0)
    past, clean = signals[:, ::2], signals[:, 1::2]
    approximate, exact = read_graph(path), read_graph(path)
    approximate.compute_approx_fourier_basis()
    exact.compute_fourier_basis()
    noise = np.random.default_rng(0).standard_normal(clean.shape)
    for level in (-5, 0, 5, 10):
        variance = np.mean(clean**2) / 10 ** (level / 10)
        noisy = clean + np.sqrt(variance) * noise
        ours, theirs = (
            metrics.snr(
                clean,
                filters.Wiener(G, filters.estimate_psd(G, past), variance).filter(
                    noisy
                ),
            ).mean()
            for G in (approximate, exact)
        )
        name = f"Wiener from {level} dB: {ours:.2f} dB, exact {theirs:.2f} dB; loss"
        yield name, theirs - ours, 0.5


def product(path: Path) -> Iterator[Result]:
    """Sensors times their time steps: attach the basis, filter, and return."""
    sensors, readings = read_graph(path), read_signals(path)
    sensors.compute_approx_fourier_basis()
    steps = pygsp.graphs.Path(readings.shape[1])
    G = CartesianProduct(sensors, steps)
    G.set_approx_fourier_basis(pygsp_fgft.product_basis(sensors, steps))
    bank, x = filters.IdealBands(G, 8), readings.ravel()
    error = np.abs(bank.synthesize(bank.analyze(x)) - x).max()
    yield f"product of {G.N:,} vertices: largest error through 8 bands", error, 1e-10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
    yield "product: peak MB of the whole process", megabytes, 500


def _time_ratio(call: Callable[[], object], reference: Callable[[], object]) -> float:
    ours, theirs = in_turns([call, reference], 10)
    return ours / theirs


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    # The product comes first, since a process's peak memory never falls.
    parts = {"product": product, "wiener": wiener, "large": large_graph}
    for name, part in parts.items():
        kind = graph_file if name == "large" else graph_with_signals
        parser.add_argument(f"--{name}", type=kind, metavar="FILE", help=part.__doc__)
    paths = {name: path for name, path in vars(parser.parse_args()).items() if path}
    if not paths:
        parser.error("give at least one graph")
    missed = False
    for name, path in paths.items():
        for what, value, most in parts[name](path):
            met = value <= most
            missed |= not met
            print(f"{what}: {value:.3g} (at most {most:g}){'' if met else ' MISSED'}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
