"""Where a benchmark puts its tables, plots and verdicts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True, kw_only=True)
class Report:
    """One run of a command. `quick` shrinks each experiment to a smoke test."""

    out: Path
    quick: bool = False

    def table(
        self, name: str, caption: str, header: Sequence[str], rows: list[list[str]]
    ) -> None:
        """Print a table, and write it as reStructuredText for the manual."""
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        rule = ["=" * width for width in widths]
        lines = [
            "   " + "  ".join(map(str.ljust, cells, widths)).rstrip()
            for cells in (rule, header, rule, *rows, rule)
        ]
        text = "\n".join([f".. table:: {caption}", "", *lines, ""])
        self._path(f"{name}.inc").write_text(text, encoding="utf-8")
        print(text, flush=True)

    def figure(self, name: str, figure: Any) -> None:
        """Write a Matplotlib figure for the manual."""
        path = self._path(f"{name}.png")
        figure.savefig(path, dpi=100, metadata={"Software": None})
        print(f"Wrote {path}\n", flush=True)

    def target(
        self, what: str, value: float, least: float | None = None, most: float = 0
    ) -> None:
        """Print a figure beside its bound. A quick run is too small to judge."""
        if not self.quick:
            met = value <= most if least is None else value >= least
            bound = f"at most {most:.3g}" if least is None else f"at least {least:g}"
            print(f"{'met   ' if met else 'MISSED'} {what}: {value:.3g}, {bound}")

    def _path(self, name: str) -> Path:
        self.out.mkdir(parents=True, exist_ok=True)
        return self.out / name


def duration(seconds: float) -> str:
    """Return a time such as ``'1.25 ms'``."""
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= 0.9995 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def times(ratio: float) -> str:
    """Return a ratio such as ``'45×'`` or ``'2.5×'``."""
    return f"{ratio:.0f}×" if ratio >= 9.95 else f"{ratio:.2g}×"
