"""How far filtered signals are from the true result, with no exact basis."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._basis.basis import ApproxBasis, filter_through
from .._input.arrays import Array
from .._sparse.polynomial import Interval
from .kernel import Response
from .reference import Reference, references
from .subject import Subject

# The reference's own error, over the error that it measures: the share at which it
# stops improving, and the share up to which the measurement is to be trusted.
_AIM, _TRUSTED = 0.15, 0.25
# Relative errors below this are rounding, and need not be told apart.
_ROUNDING = 1e-10
_NEGLIGIBLE_BAND = 1e-6  # The same, for the error of one band.
_LISTED_BANDS = 16
# A quick look stops at this order. It then sees the error of an ideal filter to a few
# percent.
_QUICK_ORDER = 512


@dataclass(frozen=True, repr=False)
class FilterError:
    """The result of :func:`filter_error`, which describes the fields."""

    exact: float
    chebyshev: float
    order: int
    uncertainty: float
    bands: tuple[float, ...] = ()
    chebyshev_bands: tuple[float, ...] = ()
    band_uncertainties: tuple[float, ...] = ()

    @property
    def reliable(self) -> bool:
        return self._resolves(min(self.exact, self.chebyshev), _TRUSTED)

    def _resolves(self, error: float, share: float) -> bool:
        return self.uncertainty <= share * max(error, _ROUNDING)

    @property
    def _is_settled(self) -> bool:
        """Whether a better reference would change nothing of note."""
        pairs = zip(self.bands, self.band_uncertainties, strict=True)
        return self._resolves(min(self.exact, self.chebyshev), _AIM) and all(
            doubt <= _AIM * max(error, _NEGLIGIBLE_BAND) for error, doubt in pairs
        )

    def __float__(self) -> float:
        return self.exact

    def __format__(self, spec: str) -> str:
        return format(self.exact, spec) if spec else repr(self)

    def __repr__(self) -> str:
        listed = ", ".join(f"{error:.2g}" for error in self.bands[:_LISTED_BANDS])
        listed += ", ..." * (len(self.bands) > _LISTED_BANDS)
        return (
            f"FilterError(exact={self.exact:.3g}, chebyshev={self.chebyshev:.3g}, "
            f"order={self.order}, uncertainty={self.uncertainty:.2g}, "
            f"reliable={self.reliable}, bands=[{listed}])"
        )


def assess(
    subject: Subject,
    interval: Interval,
    response: Response,
    probes: Array,
    basis: ApproxBasis,
    outputs: Callable[[], list[Array]],
    order: int,
) -> tuple[FilterError, int]:
    """Return the errors of two n x s x f `outputs`, and the order of the reference.

    They are those of the exact method, and of Chebyshev's at `order`.
    """
    found: list[Array] = []
    for reference in references(subject, interval, response, probes, basis):
        # The first reference has checked the filters, so the outputs come after it.
        found = found or outputs()
        sizes = _norms(reference.values)
        misses = [_norms(output - reference.values) for output in found]
        misses.append(reference.errors)
        exact, chebyshev, doubt = (
            _share(math.hypot(*miss), math.hypot(*sizes)) for miss in misses
        )
        by_band = (tuple(_band_shares(miss, sizes, probes).tolist()) for miss in misses)
        result = FilterError(exact, chebyshev, order, doubt, *by_band)
        if result._is_settled:
            break
    return result, reference.order


def likely_band_errors(
    subject: Subject,
    interval: Interval,
    response: Response,
    probes: Array,
    basis: ApproxBasis,
    limit: float,
) -> Array:
    """Estimate each band's error through `basis`, finely enough to judge `limit`."""
    output = filter_through(basis, probes[:, :, None], response(basis.e))

    def errors(reference: Reference) -> tuple[Array, Array]:
        sizes = _norms(reference.values)
        missed = _band_shares(_norms(output - reference.values), sizes, probes)
        return missed, _band_shares(reference.errors, sizes, probes)

    for reference in references(
        subject, interval, response, probes, basis, _QUICK_ORDER
    ):
        missed, doubt = errors(reference)
        if np.all(doubt <= _TRUSTED * np.maximum(missed, limit)):
            break
    # The reference's error and the basis's are unrelated, so their squares add.
    with np.errstate(invalid="ignore"):
        return np.nan_to_num(np.sqrt(np.maximum(missed**2 - doubt**2, 0)))


def _norms(values: Array) -> Array:
    """Return the norm of each filter's part of n x s x f values."""
    return np.sqrt(np.einsum("nsf,nsf->f", values.conj(), values).real)


def _band_shares(misses: Array, sizes: Array, probes: Array) -> Array:
    """Divide by each band's norm. Rounding in an empty band is no error."""
    rounding = _ROUNDING * max(sizes.max(), 1e-3 * float(np.linalg.norm(probes)))
    shares = np.where(
        misses <= 1e-2 * rounding, 0, misses / np.maximum(sizes, rounding)
    )
    return np.where(np.isnan(shares), np.inf, shares)


def _share(part: float, whole: float) -> float:
    if part == 0:
        return 0.0
    # Chebyshev filtering overflows to NaN where it diverges.
    return part / whole if whole > 0 and not math.isnan(part) else math.inf
