"""The E_alpha curves of three real graphs, and spectra on the DC roads."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from pygsp.graphs import Graph, Minnesota

from pygsp_fgft import metrics

from ..files import read_graph
from . import budget
from .run import Run

MULTIPLES = (1, 2, 6)  # J, in units of n log2(n).


def energy_curves(run: Run) -> None:
    """Plot the share of each mode's energy that stays within alpha ranks."""
    named = [("minnesota", "Minnesota roads", Minnesota())]
    for name, title, path in (
        ("power_grid", "US power grid", run.power_grid),
        ("dc_road", "DC roads", run.dc_road),
    ):
        if path is None:
            print(f"Skipped the {title}: no --{name.replace('_', '-')} was given.")
        else:
            named.append((name, title, read_graph(path)))
    for name, title, G in named:
        _, U = run.cache.eigh(G.L)
        alphas = np.arange(G.N // 4 + 1)
        figure = Figure(figsize=(6.4, 4), layout="constrained")
        ax = figure.subplots()
        for i, (multiple, rcg, bases) in enumerate(_bases(run, G)):
            for (method, basis), dashes in zip(bases.items(), ("--", "-"), strict=True):
                label = f"{method}, {multiple} n log n (RCG {rcg:.0f})"
                shares = metrics.e_alpha(U, basis, alphas)
                ax.plot(alphas / G.N, shares, dashes, color=f"C{i}", label=label)
        ax.set(title=f"{title}, n = {G.N:,}", xlim=(0, 0.25), ylim=(0, 1.01))
        ax.set(xlabel=r"$\alpha / n$", ylabel=r"$E_\alpha$")
        ax.grid(alpha=0.3)
        ax.legend(loc="lower right")
        run.figure(f"energy_{name}", figure)


def spectra(run: Run) -> None:
    """Plot a structured spectrum, as the exact and the approximate bases see it."""
    if run.dc_road is not None:
        name, G = "dc_road", read_graph(run.dc_road)
    elif run.quick:
        name, G = "minnesota", Minnesota()
    else:
        print("Skipped the DC road spectra: no --dc-road was given.")
        return
    _, U = run.cache.eigh(G.L)
    spectrum = structured_spectrum(G.N)
    signal = U @ spectrum
    found = list(_bases(run, G))
    figure = Figure(figsize=(9, 1.7 * (len(found) + 1)), layout="constrained")
    axes = figure.subplots(len(found) + 1, 2, sharex=True, sharey=True)
    for ax in axes[0]:
        ax.plot(np.abs(spectrum), color="0.3", linewidth=0.4)
        ax.set_title("exact", fontsize=10)
    for pair, (_, rcg, bases) in zip(axes[1:], found[::-1], strict=True):
        for i, (method, basis) in enumerate(bases.items()):
            pair[i].plot(np.abs(basis.forward(signal)), f"C{i}", linewidth=0.4)
            pair[i].set_title(f"{method}, RCG {rcg:.0f}", fontsize=10)
    figure.supxlabel("rank", fontsize=10)
    figure.supylabel("magnitude", fontsize=10)
    run.figure(f"spectra_{name}", figure)


def structured_spectrum(n: int) -> Any:
    """Return random coefficients in a falling low end and three narrow bands."""
    rank = np.arange(n) / n
    envelope = np.exp(-rank / 0.02)
    for centre, height in ((0.2, 0.8), (0.5, 0.5), (0.8, 0.6)):
        envelope += height * (np.abs(rank - centre) < 0.02)
    return envelope * np.random.default_rng(0).standard_normal(n)


def _bases(run: Run, G: Graph) -> Iterator[tuple[int, float, dict[str, Any]]]:
    for multiple in MULTIPLES[:1] if run.quick else MULTIPLES:
        J = round(multiple * G.N * math.log2(G.N))
        bases = {
            "jacobi": run.cache.jacobi(G.L, J),
            "default": budget.within(G, 4 * J)[0],
        }
        yield multiple, G.N**2 / (4 * J), bases
