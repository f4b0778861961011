"""Table III: how the structure of a block model bears on the errors."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg

import pygsp_fgft
from pygsp_fgft import metrics

from . import budget, graphs, printed
from .run import Run, beside

N, BLOCKS, RCG = 1000, 20, 10
DIVISORS = (100, 25, 10, 2)


def run(run: Run) -> None:
    rows = []
    counts: dict[str, int] = {}
    for degree in (8,) if run.quick else printed.BLOCK_MODELS:
        for divisor, theirs in zip(DIVISORS, printed.BLOCK_MODELS[degree], strict=True):
            if run.quick and divisor != DIVISORS[0]:
                continue
            scores = defaultdict(list)
            for seed in range(run.draws):
                G = graphs.block_model(N, BLOCKS, degree, 1 / divisor, seed)
                known = run.cache.arrays("table3", G.L, partial(_reference, G.L))
                scores["jacobi"].append(known["errors"])
                for method, options in budget.DEFAULTS.items():
                    basis, counts[method] = budget.within(
                        G, N * N // RCG, counts.get(method), **options
                    )
                    scores[method].append(_errors(G.L, known["e"], basis))
            row = [f"{degree}", f"1/{divisor}"]
            for k in range(2):
                mean = {m: np.mean(draws, axis=0)[k] for m, draws in scores.items()}
                row.append(beside(mean["jacobi"], theirs[k], ".3f"))
                row += [f"{mean[method]:.3f}" for method in budget.DEFAULTS]
            rows.append(row)
    columns = [f"{e}, {m}" for e in ("err_d", "err_s") for m in scores]
    caption = f"Table III, at an RCG of {RCG}. Means of {run.draws} graphs."
    run.table("table3", caption, ["degree", "ε / ε_c", *columns], rows)


def _reference(L: Any) -> dict[str, Any]:
    e = linalg.eigvalsh(L.toarray())
    basis = pygsp_fgft.approx_eigh(L, N * N // (4 * RCG), method="jacobi")
    return {"e": e, "errors": _errors(L, e, basis)}


def _errors(L: Any, e: Any, basis: pygsp_fgft.ApproxBasis) -> list[float]:
    return [metrics.err_d(L, basis), metrics.err_s(e, basis)]
