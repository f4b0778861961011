"""The error of filters on real signals: by method, by option, and against cost."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from pygsp_fgft import ApproxBasis, approx_eigh
from pygsp_fgft._factorise.options import default_rotations

from ..report import Report, duration
from ..timing import best_seconds
from .truth import FILTERS, Truth, truths

_MOST_ERRORS = (0.08, 0.10, 0.14, 0.18)
_OPTIONS: list[dict[str, Any]] = [
    {},
    {"n_exact": 0},
    {"n_exact": 32},
    {"low_focus": 0},
    {"low_focus": 0.5},
    {"parallel": False},
    {"polish": 20},
]


def run(report: Report, paths: list[Path]) -> None:
    """The first graph shows the options. The first two show cost, and are judged."""
    cases = truths(paths, report.quick)
    if cases:
        _by_method(report, cases)
        _by_option(report, cases[0])
        report.figure("error_by_cost", _by_cost(cases[:2]))


def _cells(truth: Truth, basis: ApproxBasis) -> list[str]:
    cost = basis.n_multiplications / (4 * default_rotations(truth.G.N))
    return [f"{cost:.2f}", *(f"{e:.3f}" for e in (basis.error, *truth.errors(basis)))]


def _by_method(report: Report, cases: list[Truth]) -> None:
    rows = []
    for truth in cases:
        G, basis = truth.G, approx_eigh(truth.G.L)
        G.set_approx_fourier_basis(basis)  # It gives Chebyshev a repeatable lmax.
        chebyshev = truth.pygsp_errors(G, method="chebyshev", order=30)
        rows += [
            [f"{truth.name}, {G.N:,}", "default", *_cells(truth, basis)],
            ["..", "jacobi", *_cells(truth, approx_eigh(G.L, method="jacobi"))],
            ["..", "Chebyshev", "", "", *(f"{error:.3f}" for error in chebyshev)],
        ]
        if truth not in cases[:2]:
            continue
        for name, error, most in zip(
            FILTERS, truth.errors(basis), _MOST_ERRORS, strict=True
        ):
            report.target(f"{truth.name}, {name}", error, most=most)
    header = ["Graph, n", "Method", "Cost", "err_d", *FILTERS]
    report.table("filtering", "Relative errors, at the default J.", header, rows)


def _by_option(report: Report, truth: Truth) -> None:
    rows = []
    for options in _OPTIONS:
        name = "".join(f"``{key}={value}``" for key, value in options.items())
        bases: list[ApproxBasis] = []
        seconds = best_seconds(
            lambda o=options, b=bases: b.append(approx_eigh(truth.G.L, **o)), 1
        )
        rows.append([name or "none", duration(seconds), *_cells(truth, bases[0])])
    header = ["Option", "Build", "Cost", "err_d", *FILTERS]
    report.table("options", f"One option at a time, on {truth.name}.", header, rows)


def _by_cost(cases: list[Truth]) -> Figure:
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots(1, len(cases), sharey=True, squeeze=False)[0]
    for ax, truth in zip(axes, cases, strict=True):
        n = truth.G.N
        bases = [
            approx_eigh(truth.G.L, share * default_rotations(n))
            for share in (0.25, 0.5, 1, 2, 4, 8)
        ]
        costs = [basis.n_multiplications / n for basis in bases]
        ax.loglog(costs, [truth.errors(basis) for basis in bases], "o-", label=FILTERS)
        ax.axvline(costs[2], color="grey", linestyle=":", label="default J")
        ax.set(title=truth.name.strip("`"), xlabel="Multiplications a vertex")
        ax.set_xticks(costs, [f"{cost:.0f}" for cost in costs])
        ax.set_xticks([], minor=True)
        ax.grid(alpha=0.3)
    axes[0].set_ylabel("Relative error")
    axes[0].legend(loc="lower left")
    return figure
