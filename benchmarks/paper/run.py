"""What an experiment is told, and where it writes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .cache import Cache


@dataclass(frozen=True)
class Run:
    """One run of the command. `quick` shrinks each experiment to a smoke test."""

    out: Path
    cache: Cache
    quick: bool = False
    draws: int = 10
    palm_draws: int = 3
    palm_max: int = 256
    power_grid: Path | None = None
    dc_road: Path | None = None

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
        (self.out / f"{name}.inc").write_text(text, encoding="utf-8")
        print(text, flush=True)

    def figure(self, name: str, figure: Any) -> None:
        """Write a Matplotlib figure for the manual."""
        path = self.out / f"{name}.png"
        figure.savefig(path, dpi=100, metadata={"Software": None})
        print(f"Wrote {path}\n", flush=True)


def beside(
    measured: float | None, printed: float | None, style: str, printed_style: str = ""
) -> str:
    """Return a cell: the measured figure, then the printed one in brackets."""
    ours = "not run" if measured is None else format(measured, style)
    return ours if printed is None else f"{ours} [{printed:{printed_style or style}}]"
