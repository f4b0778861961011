"""What the caller says of a file, and what a format's reader gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

from ..._input.arrays import Array

DUPLICATES = ("sum", "mean", "min", "max")


class Contents(NamedTuple):
    adjacency: Any  # CSR, in float64.
    names: Array
    coords: Array | None = None


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of read_graph, which describes them."""

    directed: bool | None
    weight: str | int | None
    columns: Sequence[str | int] | None
    header: bool | None
    decimal: str | None
    duplicates: str | None
    variable: str | None
    max_bytes: float
    knows_vertices: bool  # The caller lists them, so an odd name is no cause for doubt.

    def __post_init__(self) -> None:
        for name, choices in (
            ("directed", (True, False)),
            ("header", (True, False)),
            ("decimal", (".", ",")),
            ("duplicates", DUPLICATES),
        ):
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise ValueError(f"{name} must be None or in {choices}, got {value!r}.")
        if not (self.weight is None or self.weight is False or _is_column(self.weight)):
            raise ValueError(
                "weight must be a name, a column's position from 0, or False, "
                f"got {self.weight!r}."
            )
        if self.columns is not None and not (
            isinstance(self.columns, (tuple, list))
            and len(self.columns) == 2
            and all(map(_is_column, self.columns))
        ):
            raise ValueError(
                "columns must be a pair of names, or of positions from 0, "
                f"got {self.columns!r}."
            )
        if not isinstance(self.max_bytes, Real) or not float(self.max_bytes) > 0:
            raise ValueError(f"max_bytes must be positive, got {self.max_bytes!r}.")


def _is_column(value: object) -> bool:
    if isinstance(value, Integral):
        return not isinstance(value, bool) and int(value) >= 0
    return isinstance(value, str)
