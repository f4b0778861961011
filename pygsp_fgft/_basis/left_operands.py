"""Keeps ``A @ U`` lazy where A belongs to SciPy or pandas.

Python asks the left operand first. NumPy then passes the product on to the lazy
matrix, but these two libraries convert it to a dense array and never ask.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from functools import wraps
from types import FrameType
from typing import Any

import numpy as np

from .._input.arrays import Array

# The method behind a sparse matrix's products, in older and newer SciPy.
_SPARSE_PRODUCTS = ("_mul_dispatch", "_matmul_dispatch")

_lock = threading.Lock()
_pandas_defers = False


def decline_for_scipy(caller: FrameType) -> Array | None:
    """Return a stand-in, if `caller` converts the matrix only to test its kind.

    SciPy leaves a product to the other operand when that converts to an object array
    with no axes. Every other caller must get the real entries, so gets None here.
    """
    module, function = caller.f_globals.get("__name__", ""), caller.f_code.co_name
    if module.startswith("scipy.sparse._") and function in _SPARSE_PRODUCTS:
        return np.empty((), object)
    if module == "scipy.sparse._coo" and function == "dot":
        return np.empty(0)  # It refuses such an object array, and goes on to `@`.
    return None


def make_pandas_defer(lazy_type: type) -> None:
    """Wrap pandas' ``dot``, which serves ``@``, once the user has imported pandas.

    pandas has no protocol for this. Any other operand goes straight to its own code.
    """
    global _pandas_defers
    if _pandas_defers or not hasattr(pandas := sys.modules.get("pandas"), "DataFrame"):
        return
    with _lock:
        if not _pandas_defers:
            for kind in (pandas.Series, pandas.DataFrame):  # type: ignore[union-attr]
                kind.dot = _deferring(kind.dot, lazy_type)
            _pandas_defers = True


def _deferring(theirs: Callable[..., Any], lazy_type: type) -> Callable[..., Any]:
    @wraps(theirs)
    def dot(self: Any, other: Any) -> Any:
        if type(other) is not lazy_type:
            return theirs(self, other)
        product = self.to_numpy() @ other
        if self.ndim == 1:
            return product
        return self._constructor(product, index=self.index)

    return dot
