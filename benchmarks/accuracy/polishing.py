"""What polishing takes off the err_d of rotations alone."""

from __future__ import annotations

import time

from pygsp.graphs import Ring, Sensor

from pygsp_fgft import approx_eigh, metrics

from ..report import Report, duration


def run(report: Report) -> None:
    n, rows = 128 if report.quick else 1024, []
    for name, G, most in (
        (f"Sensor({n})", Sensor(n, seed=1), 0.032),
        (f"Ring({n})", Ring(n), 0.04),
    ):
        row = [name]
        for count in (0, 10, 50):
            start = time.perf_counter()
            basis = approx_eigh(G.L, n_exact=0, low_focus=0, polish=count)
            seconds, error = time.perf_counter() - start, metrics.err_d(G.L, basis)
            row.append(f"{error:.4f} in {duration(seconds)}")
        report.target(f"{name}, polish=50", error, most=most)
        rows.append(row)
    header = ["Graph", "``polish=0``", "``polish=10``", "``polish=50``"]
    report.table("polish", "err_d with ``n_exact=0, low_focus=0``.", header, rows)
