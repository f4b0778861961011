"""Table VI: the error of whole filter matrices on a community graph."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from pygsp_fgft import metrics

from . import budget, graphs, polynomial, printed
from .run import Run, beside

N = 2048
RANKS = (7, 23, 1000)
# The paper's exp(-x) depends on a scale of the weights that it does not give.
# This is PyGSP's default heat kernel, exp(-10 x / lmax), which does not.
HEAT_SCALE = 10


def run(run: Run) -> None:
    G = graphs.community(N, seed=0)
    e, U = run.cache.eigh(G.L)
    polynomial.fix_interval(G, e)
    kernels = {f"low-pass, r = {r}": polynomial.low_pass(e, r) for r in RANKS}
    kernels["heat"] = partial(_heat, e[-1])
    rows = []
    for rcg in (35,) if run.quick else printed.FILTER_MATRICES:
        order = polynomial.order_at_rcg(G, rcg)
        J = N * N // (4 * rcg)
        bases = [run.cache.jacobi(G.L, J)]
        bases += [budget.within(G, 4 * J, **o)[0] for o in budget.DEFAULTS.values()]
        for (label, kernel), theirs in zip(
            kernels.items(), printed.FILTER_MATRICES[rcg], strict=True
        ):
            h = kernel(e)
            # A polynomial shares the exact basis, so only the gains differ.
            fitted = polynomial.response(G, kernel, order, e)
            chebyshev = np.linalg.norm(fitted - h) / np.linalg.norm(h)
            jacobi, *defaults = (
                metrics.filter_matrix_error(U, h, basis, h) for basis in bases
            )
            digits = ".0e" if 0 < theirs[0] < 0.01 else ".2f"
            rows.append(
                [
                    label,
                    f"{rcg}",
                    f"{order}",
                    beside(chebyshev, theirs[0], "#.2g", digits),
                ]
                + [beside(jacobi, theirs[1], "#.2g", ".2f")]
                + [f"{error:#.2g}" for error in defaults]
            )
    rows.sort(key=lambda row: list(kernels).index(row[0]))
    run.table(
        "table6",
        "Table VI: the relative error of the filter matrix, on one graph.",
        ["filter", "RCG", "order", "polynomial", "jacobi", *budget.DEFAULTS],
        rows,
    )


def _heat(lmax: float, x: Any) -> Any:
    return np.exp(-HEAT_SCALE * x / lmax)
