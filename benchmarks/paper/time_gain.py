"""Table IV: the time that one transform saves on sensor graphs."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from pygsp_fgft import metrics

from ..timing import best_seconds, machine
from . import budget, graphs, printed
from .run import Run, beside


def run(run: Run) -> None:
    rows = []
    rng = np.random.default_rng(0)
    for n in (64, 256) if run.quick else printed.TIME_GAIN:
        G = graphs.sensor(n, seed=0)
        J = round(2 * n * math.log2(n))
        bases = {"jacobi": run.cache.jacobi(G.L, J)}
        for method, options in budget.DEFAULTS.items():
            bases[method], _ = budget.within(G, 4 * J, **options)
        x = rng.standard_normal(n)
        # The time of a dense product does not depend on the entries.
        dense = best_seconds(partial(np.matmul, rng.random((n, n)), x))
        gains = [dense / best_seconds(partial(b.inverse, x)) for b in bases.values()]
        errors = [metrics.err_d(G.L, basis) for basis in bases.values()]
        row = [f"{n}", f"{n * n / (4 * J):.2f}"]
        for ours, theirs, style in zip(
            (gains, errors), printed.TIME_GAIN[n], (".2f", ".3f"), strict=True
        ):
            row += [beside(ours[0], theirs, style)]
            row += [format(value, style) for value in ours[1:]]
        rows.append(row)
    columns = [f"{what}, {method}" for what in ("gain", "err_d") for method in bases]
    caption = f"Table IV, one graph a size. Timed on {machine()}."
    run.table("table4", caption, ["n", "RCG", *columns], rows)
