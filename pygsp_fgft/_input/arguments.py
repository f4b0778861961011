"""Checks of numeric arguments, whose errors name the argument."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import numpy as np


def as_number(name: str, value: Any) -> float:
    """Return a finite number from 0."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}.")
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"{name} must be finite and not negative, got {value!r}.")
    return float(value)


def as_count(name: str, value: Any, least: int) -> int:
    """Return a whole number from `least`."""
    number = as_number(name, value)
    if number != int(number) or number < least:
        raise ValueError(f"{name} must be a whole number from {least}, got {value!r}.")
    return int(number)


def as_flag(name: str, value: Any) -> bool:
    """Return True or False."""
    if isinstance(value, int | np.integer | np.bool_) and value in (0, 1):
        return bool(value)
    raise TypeError(f"{name} must be True or False, got {value!r}.")
