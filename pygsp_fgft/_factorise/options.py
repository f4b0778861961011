"""The options of a factorisation, checked in one place."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

METHODS = ("refined", "jacobi")


@dataclass(frozen=True)
class Options:
    """The arguments of `approx_eigh`. A bad one is refused on construction."""

    J: int | None = None
    parallel: bool = True
    method: str = "refined"
    tol: float | None = None
    n_exact: int | None = None
    low_focus: float | None = None
    polish: int = 0
    n_threads: int | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise ValueError(f"method must be one of {METHODS}, got {self.method!r}.")
        checked: dict[str, Any] = {
            "parallel": _flag("parallel", self.parallel),
            "polish": _count("polish", self.polish, 0),
        }
        if self.J is not None:
            checked["J"] = round(_number("J", self.J))
        if self.tol is not None:
            checked["tol"] = _number("tol", self.tol)
            if self.tol == 0:
                raise ValueError("tol must be above 0. Pass None for no tolerance.")
        if self.n_exact is not None:
            checked["n_exact"] = _count("n_exact", self.n_exact, 0)
        if self.low_focus is not None:
            checked["low_focus"] = _number("low_focus", self.low_focus)
            if self.low_focus > 1:
                raise ValueError(
                    f"low_focus must be from 0 to 1, got {self.low_focus!r}."
                )
        if self.n_threads is not None:
            checked["n_threads"] = _count("n_threads", self.n_threads, 1)
        if self.progress is not None:
            checked["progress"] = _flag("progress", self.progress)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.method == "jacobi" and (self.n_exact or self.low_focus):
            raise ValueError(
                'method="jacobi" is the published algorithm, which has neither '
                'n_exact nor low_focus. Leave them out, or use method="refined".'
            )


def default_rotations(n: int) -> int:
    """Return 2 n log2(n), the cost of a classical FFT."""
    return round(2 * n * math.log2(n))


def _number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}.")
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"{name} must be finite and not negative, got {value!r}.")
    return float(value)


def _count(name: str, value: Any, least: int) -> int:
    number = _number(name, value)
    if number != int(number) or number < least:
        raise ValueError(f"{name} must be a whole number from {least}, got {value!r}.")
    return int(number)


def _flag(name: str, value: Any) -> bool:
    if isinstance(value, int | np.integer | np.bool_) and value in (0, 1):
        return bool(value)
    raise TypeError(f"{name} must be True or False, got {value!r}.")
