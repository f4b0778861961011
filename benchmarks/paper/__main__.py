"""Redo the paper's tables and figures, and write them for docs/paper.rst."""

from __future__ import annotations

import argparse
import logging
import tempfile
import time
from pathlib import Path

from ..files import graph_file
from ..report import ROOT
from . import block_models, denoising, families, filter_matrices, real_graphs, time_gain
from .cache import Cache
from .run import Run

PARTS = {
    "table2": families.run,
    "table3": block_models.run,
    "table4": time_gain.run,
    "table5": denoising.run,
    "table6": filter_matrices.run,
    "energy": real_graphs.energy_curves,
    "spectra": real_graphs.spectra,
}


def parse(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.paper", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=PARTS, default=list(PARTS), help="parts to run")
    add("--quick", action="store_true", help="a smoke test, into build/paper-quick")
    for flag, what in (("--power-grid", "US power grid"), ("--dc-road", "DC roads")):
        add(flag, type=graph_file, metavar="FILE", help=f"the {what}: .npz or .mtx")
    add("--out", type=Path, metavar="DIR", help="by default, docs/paper")
    add(
        "--cache",
        type=Path,
        metavar="DIR",
        help="keeps exact bases and the published methods' results, about 2 GB; "
        "by default build/paper-cache, and none with --quick",
    )
    add("--draws", type=_positive, help="random graphs a cell: 10, or 1 with --quick")
    add("--palm-draws", type=_positive, default=3, help="those of them that PALM gets")
    add("--palm-max", type=int, default=256, metavar="N", help="PALM's largest graph")
    args = parser.parse_args(argv)
    args.draws = args.draws or (1 if args.quick else 10)
    if args.out is None:
        args.out = ROOT / ("build/paper-quick" if args.quick else "docs/paper")
    if args.cache is None and not args.quick:
        args.cache = ROOT / "build/paper-cache"
    return args


def main(argv: list[str] | None = None) -> None:
    args = parse(argv)
    # Parts share bases, so even a run that keeps nothing has a cache while it lasts.
    with tempfile.TemporaryDirectory() as scratch:
        run = Run(
            out=args.out,
            cache=Cache(args.cache or Path(scratch)),
            quick=args.quick,
            draws=args.draws,
            palm_draws=args.palm_draws,
            palm_max=args.palm_max,
            power_grid=args.power_grid,
            dc_road=args.dc_road,
        )
        for name in args.only:
            start = time.perf_counter()
            PARTS[name](run)
            print(f"{name} took {time.perf_counter() - start:.0f} s.\n", flush=True)


def _positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be at least 1, got {text}")
    return int(text)


if __name__ == "__main__":
    # PyGSP logs a line for each graph that it builds.
    logging.disable(logging.INFO)
    main()
