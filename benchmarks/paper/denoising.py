"""Table V: low-pass denoising on the Minnesota roads."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pygsp import graphs

from pygsp_fgft import ApproxBasis, metrics

from ..timing import best_seconds
from . import budget, polynomial, printed
from .run import Run, beside

RANK = 300


def run(run: Run) -> None:
    G = graphs.Minnesota()
    e, U = run.cache.eigh(G.L)
    polynomial.fix_interval(G, e)
    rng = np.random.default_rng(0)
    draws = 20 if run.quick else 1000
    clean = U[:, :RANK] @ rng.standard_normal((RANK, draws))
    noise = rng.standard_normal(clean.shape)

    def row(label: str, denoise: Callable[[Any], Any], theirs: Any = None) -> list[str]:
        theirs = theirs or [None] * len(printed.SIGMAS)
        # Filters are linear, so two passes serve all the noise levels.
        kept, passed = denoise(clean), denoise(noise)
        cells = [
            beside(metrics.snr(clean, kept + s * passed).mean(), figure, ".2f")
            for s, figure in zip(printed.SIGMAS, theirs, strict=True)
        ]
        seconds = best_seconds(partial(denoise, noise[:, 0].copy()))
        return [label, *cells, f"{1e3 * seconds:.2f}"]

    low = np.ascontiguousarray(U[:, :RANK])
    rows = [
        row("none", lambda x: x, printed.NOISY),
        row("exact", lambda x: low @ (low.T @ x), printed.EXACT),
    ]
    settings = list(zip(printed.ROTATIONS, printed.POLYNOMIAL, strict=True))
    for J, order in settings[:1] if run.quick else settings:
        chebyshev = partial(polynomial.apply, G, polynomial.low_pass(e, RANK), order)
        rows.append(row(f"order {order}", chebyshev, printed.POLYNOMIAL[order]))
        jacobi = partial(low_pass, run.cache.jacobi(G.L, J))
        rows.append(row(f"J = {J:,}, jacobi", jacobi, printed.ROTATIONS[J]))
        for method, options in budget.DEFAULTS.items():
            basis, _ = budget.within(G, 4 * J, **options)
            rows.append(row(f"J = {J:,}, {method}", partial(low_pass, basis)))
    run.table(
        "table5",
        f"Table V: the SNR in dB, as a mean of {draws} signals, and the time to filter "
        "one.",
        ["filter", *(f"σ = {sigma}" for sigma in printed.SIGMAS), "ms"],
        rows,
    )


def low_pass(basis: ApproxBasis, x: Any) -> Any:
    coefficients = basis.forward(x)
    coefficients[RANK:] = 0
    return basis.inverse(coefficients)
