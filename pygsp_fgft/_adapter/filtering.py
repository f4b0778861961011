"""Exact filtering through the rotations, for every PyGSP filter bank."""

from __future__ import annotations

from typing import Any

import numpy as np
from pygsp.filters import Filter

from .._basis.basis import ApproxBasis, filter_through
from .._input.signals import as_signals
from .._runtime.machine import fits_in_memory, require_memory
from . import stock, transforms
from .approximate import basis_for, pending_request
from .state import basis_of, options_of

# Stands for a method that the caller did not name.
_UNNAMED: Any = object()


def filter(self: Filter, s: Any, method: str = _UNNAMED, order: int = 30) -> Any:
    if method is _UNNAMED:
        method = _default_method(self)
    if method == "exact":
        graph = self.G
        basis, kind = basis_for(graph, s), type(graph)
        # A subclass's own transforms are part of its exact filtering.
        if (
            basis is not None
            and kind.gft is transforms.gft
            and kind.igft is transforms.igft
        ):
            return _filter_exactly(self, basis, s)
    return stock.filter(self, s, method, order)


def analyze(self: Filter, s: Any, method: str = _UNNAMED, order: int = 30) -> Any:
    if method is _UNNAMED:
        method = _default_method(self)
    return stock.analyze(self, s, method, order)


def synthesize(self: Filter, s: Any, method: str = _UNNAMED, order: int = 30) -> Any:
    if method is _UNNAMED:
        method = _default_method(self)
    return stock.synthesize(self, s, method, order)


def _default_method(bank: Filter) -> str:
    if request := pending_request(bank.G):
        return request.options.get("filter_method") or "chebyshev"
    if basis_of(bank.G) is None:
        return "chebyshev"
    return options_of(bank.G).get("filter_method") or "chebyshev"


def _filter_exactly(bank: Filter, basis: ApproxBasis, s: Any) -> Any:
    if type(s) is not np.ndarray:
        s = as_signals(s)
    n, n_filters, shape = bank.G.N, bank.Nf, s.shape
    # PyGSP reads a last axis of 1 or Nf entries as features, any other as signals.
    has_features = s.ndim > 1 and shape[-1] in (1, n_filters)
    if not 1 <= s.ndim <= 2 + has_features or shape[0] != n:
        transforms.refuse_shape(stock.filter, bank, shape)
    if s.ndim == 1:
        s = s[:, None, None]
    elif s.ndim == 2:
        s = s[:, None, :] if has_features else s[:, :, None]
    nbytes = 16 * n * n_filters  # The gains, and their transposed copy.
    if type(s) is np.ndarray:
        nbytes += s.itemsize * n * s.shape[1] * (n_filters if s.shape[2] == 1 else 1)
    if not fits_in_memory(nbytes):
        require_memory(
            nbytes,
            f"Passing signals of shape {shape} through {n_filters} filters",
            "Take fewer filters or signals at a time, or pass a Dask array.",
        )
    return filter_through(basis, s, bank.evaluate(bank.G.e).T).squeeze()
