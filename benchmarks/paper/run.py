"""What an experiment is told, and where it writes."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..report import Report
from .cache import Cache


@dataclass(frozen=True, kw_only=True)
class Run(Report):
    cache: Cache
    draws: int = 10
    palm_draws: int = 3
    palm_max: int = 256
    power_grid: Path | None = None
    dc_road: Path | None = None


def beside(
    measured: float | None, printed: float | None, style: str, printed_style: str = ""
) -> str:
    """Return a cell: the measured figure, then the printed one in brackets."""
    ours = "not run" if measured is None else format(measured, style)
    return ours if printed is None else f"{ours} [{printed:{printed_style or style}}]"
