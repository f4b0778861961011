"""Four filters on a graph's signals, done exactly by dense `eigh`."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pygsp.filters import Filter
from pygsp.graphs import Graph, Sensor
from scipy import linalg

from pygsp_fgft import ApproxBasis

from ..files import read_graph, read_signals

FILTERS = ("Heat(10)", "Heat(100)", "low-pass 2%", "low-pass 10%")
_SCALES, _SHARES = (10, 100), (0.02, 0.1)


class Truth:
    """Signals are centred and of unit norm. A low-pass keeps a share of the modes."""

    def __init__(self, name: str, G: Graph, signals: Any) -> None:
        self.name, self.G = name, G
        signals = signals - signals.mean(axis=0)
        self.signals = signals / np.linalg.norm(signals, axis=0)
        e, U = linalg.eigh(G.L.toarray(order="F"), overwrite_a=True, driver="evd")
        # Two modes at least, since a centred signal has nothing in the first.
        self._counts = [max(2, round(share * G.N)) for share in _SHARES]
        self.kernels: list[Callable[[Any], Any]] = [
            *(lambda v, s=s: np.exp(-s * v / e[-1]) for s in _SCALES),
            *(lambda v, k=k: 1.0 * (v < (e[k - 1] + e[k]) / 2) for k in self._counts),
        ]
        c = U.T @ self.signals
        self._results = [U @ (kernel(e)[:, None] * c) for kernel in self.kernels]

    def errors(self, basis: ApproxBasis) -> list[float]:
        """Return the error of each filter through a basis, cutting by rank."""
        gains = [kernel(basis.e) for kernel in self.kernels[: len(_SCALES)]]
        gains += [np.arange(self.G.N) < count for count in self._counts]
        c = basis.forward(self.signals)
        return self._compare([basis.inverse(g[:, None] * c) for g in gains])

    def pygsp_errors(self, G: Graph, **options: Any) -> list[float]:
        """Return the error of each filter through PyGSP, cutting by frequency."""
        return self._compare(
            [Filter(G, g).filter(self.signals, **options) for g in self.kernels]
        )

    def _compare(self, outputs: list[Any]) -> list[float]:
        return [
            float(np.linalg.norm(output - result) / np.linalg.norm(result))
            for output, result in zip(outputs, self._results, strict=True)
        ]


def truths(paths: list[Path], quick: bool) -> list[Truth]:
    """Return those of the files, or else a generated one for a quick run."""
    if not paths and not quick:
        print("Skipped a part on accuracy: no --signals were given.")
    return [_truth(path) for path in paths or [None] * quick]


@cache
def _truth(path: Path | None) -> Truth:
    if path is None:
        G = Sensor(300, seed=0)
        return Truth("sensors", Graph(G.W), np.sin(6 * G.coords))
    return Truth(f"``{path.stem}``", read_graph(path), read_signals(path))
