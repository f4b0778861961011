"""Table II: the sparse factorisations and the rotations, on four families."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import pygsp_fgft
from pygsp_fgft import metrics

from . import budget, graphs, palm, printed
from .run import Run, beside

FAMILIES = {
    "Erdős-Rényi": graphs.erdos_renyi,
    "community": graphs.community,
    "sensor": graphs.sensor,
    "ring": graphs.ring,
}
# Other readings of two families, each with the row that it is compared with.
VARIANTS = {
    "Erdős-Rényi, p = 0.19": (partial(graphs.erdos_renyi, p=0.19), 0),
    "ring, shuffled": (graphs.shuffled_ring, 3),
}
PUBLISHED = ("PALM", "PALM_d", "sequential", "parallel")
# The title, and the formats of our figure and of the printed one.
MEASURES = {
    "err_c": ("err_c", ".2f", ".2f"),
    "err_d": ("err_d", ".3f", ".2f"),
    "seconds": ("processor seconds to build, on one thread", ".3g", "g"),
}


def run(run: Run) -> None:
    sizes = (128,) if run.quick else (128, 256, 512, 1024)
    _compare_methods(run, sizes)
    _compare_variants(run, sizes)


def _compare_methods(run: Run, sizes: tuple[int, ...]) -> None:
    rows = defaultdict(list)
    for n in sizes:
        for i, (family, make) in enumerate(FAMILIES.items()):
            with threadpool_limits(1):
                scores = _scores(run, make, n)
            for measure, (_, style, printed_style) in MEASURES.items():
                mean = {
                    method: float(np.mean([score[measure] for score in draws]))
                    for method, draws in scores.items()
                }
                theirs = printed.FAMILIES[measure][n][i]
                rows[measure].append(
                    [f"{n}", f"{n * n / palm.multiplications(n):.1f}", family]
                    + [
                        beside(mean.get(method), figure, style, printed_style)
                        for method, figure in zip(PUBLISHED, theirs, strict=True)
                    ]
                    + [format(mean[method], style) for method in budget.DEFAULTS]
                )
    for measure, (title, *_) in MEASURES.items():
        run.table(
            f"table2_{measure}",
            f"Table II, {title}. Means of {run.draws} graphs; for PALM, of the first "
            f"{min(run.draws, run.palm_draws)}.",
            ["n", "RCG", "graph", *PUBLISHED, *budget.DEFAULTS],
            rows[measure],
        )


def _compare_variants(run: Run, sizes: tuple[int, ...]) -> None:
    rows = []
    for name, (make, family) in VARIANTS.items():
        for n in sizes:
            draws = []
            for seed in range(run.draws):
                L = make(n, seed).L
                compute = partial(_jacobi_errors, L, palm.multiplications(n) // 4)
                draws.append(run.cache.arrays("table2-variant", L, compute)["err_d"])
            theirs = printed.FAMILIES["err_d"][n][family][2:]
            pairs = zip(np.mean(draws, axis=0), theirs, strict=True)
            rows.append([name, f"{n}", *(beside(*p, ".3f", ".2f") for p in pairs)])
    caption = f"err_d on variants of two families. Means of {run.draws} graphs."
    run.table("table2_variants", caption, ["graph", "n", *PUBLISHED[2:]], rows)


def _jacobi_errors(L: Any, J: int) -> dict[str, list[float]]:
    bases = (pygsp_fgft.approx_eigh(L, J, p, method="jacobi") for p in (False, True))
    return {"err_d": [metrics.err_d(L, basis) for basis in bases]}


def _scores(run: Run, make: Callable[..., Any], n: int) -> dict[str, list[Any]]:
    cost = palm.multiplications(n)
    iterations = 10 if run.quick else palm.ITERATIONS
    scores = defaultdict(list)
    counts: dict[str, int] = {}
    for seed in range(1 if make is graphs.ring else run.draws):
        G = make(n, seed)
        _, U = run.cache.eigh(G.L)
        jacobi = partial(
            pygsp_fgft.approx_eigh, G.L, cost // 4, method="jacobi", n_threads=1
        )
        builds = {
            "sequential": partial(jacobi, parallel=False),
            "parallel": partial(jacobi, parallel=True),
        }
        if n <= run.palm_max and seed < run.palm_draws:
            builds["PALM"] = partial(_palm, U, None, iterations)
            builds["PALM_d"] = partial(_palm, U, G.L, iterations)
        for method, build in builds.items():
            name = f"table2-{method}-{cost}-{iterations}"
            score = run.cache.arrays(name, G.L, partial(_score, G.L, U, build))
            scores[method].append(score)
        for method, options in budget.DEFAULTS.items():
            options = options | {"n_threads": 1}
            _, J = budget.within(G, cost, counts.get(method), **options)
            counts[method] = J
            build = partial(budget.build, G, J, **options)
            scores[method].append(_score(G.L, U, build))
    return scores


def _palm(U: Any, L: Any, iterations: int) -> Any:
    return palm.hierarchical(U, L, iterations).dense()


def _score(L: Any, U: Any, build: Callable[[], Any]) -> dict[str, float]:
    start = time.process_time()
    basis = build()
    return {
        "seconds": time.process_time() - start,
        "err_c": metrics.err_c(U, basis),
        "err_d": metrics.err_d(L, basis),
    }
