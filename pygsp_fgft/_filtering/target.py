"""What a plan must achieve: one bank, on one matrix, within one error."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._input.arrays import Array
from .._modes.interior import angle
from .._runtime.job import Job
from .._sparse.polynomial import Interval
from .kernel import Response
from .series import Samples, Series, fit
from .sites import Site, find_sites
from .subject import Subject

SIGNALS = 16  # Routes are compared by their set-up and so many signals.
# An eigenvalue within this share of the spectrum's width of a jump sits on it.
TOUCHING = 1e-10
_NEAR_ZERO = 1e-4  # A site below this share of the width may lie below all other modes.
_ROUNDING = 1e-13  # Of a kernel's own values, as a share of the largest.


class OutOfReach(Exception):
    """A route cannot meet the error. `reached` is what it can, if that is known."""

    def __init__(self, cause: str, reached: float = np.inf) -> None:
        super().__init__(cause)
        self.reached = reached


class Estimate(NamedTuple):
    """A route's rough cost, if its series is to have about `order` terms."""

    seconds: float
    nbytes: float
    order: int


class Target:
    """`error` is absolute, and `size` is the largest gain on the spectrum."""

    def __init__(
        self,
        subject: Subject,
        response: Response,
        samples: Samples,
        size: float,
        error: float,
        job: Job,
    ) -> None:
        self.subject, self.response, self.samples = subject, response, samples
        self.size, self.error, self.job = size, error, job
        self.interval: Interval = samples.interval
        self.width = self.interval[1] - self.interval[0]
        self.n_filters = samples.gains.shape[1]
        self.notes: list[str] = []  # What the user must be told.
        self._troubles: dict[int, list[Site] | None] = {}

    @cached_property
    def sites(self) -> list[Site] | None:
        """Where the response is not smooth, or None if that is all over."""
        least = max(1e-3 * self.error, _ROUNDING * self.size)
        found = find_sites(self.response, self.samples, least)
        if found is None:  # Perhaps it is only computed in single precision.
            found = find_sites(self.response, self.samples, 0.1 * self.error)
        return found

    @property
    def checks(self) -> Array:
        """The points at which a series is checked, besides the samples."""
        spots = [(site.start, site.centre, site.stop) for site in self.sites or ()]
        return np.concatenate([self.interval, *spots])

    def troubles(self, order: int) -> list[Site] | None:
        """Return the sites that a series of this order does not resolve.

        The low end counts as one if the response is steep there. None means that
        the series fails elsewhere too.
        """
        if order not in self._troubles:
            self._troubles[order] = self._unresolved(order)
        return self._troubles[order]

    def _unresolved(self, order: int) -> list[Site] | None:
        if self.sites is None:
            return None
        low = self.interval[0]
        lows = [site for site in self.sites if self.is_low(site)]
        stop = max((site.stop for site in lows), default=low)
        jump = max((site.jump for site in lows), default=0.0)
        sites = [Site(low, stop, jump), *self.sites[len(lows) :]]
        # A tapered series keeps its error near the places that cause it.
        errors = self._bounded.local_errors(order)
        cells = len(errors) / np.pi
        spread = 10 * math.sqrt(math.log(self.size / self.error + 1) + 3)
        reach, troubles = int(cells * spread / order), []
        covered = np.zeros(len(errors), bool)
        for site in sites:
            ends = cells * angle(np.array([site.start, site.stop]), self.interval)
            first, last = int(ends[0]), min(int(ends[1]), len(errors) - 1)
            near = errors[max(first - reach // 8, 0) : last + reach // 8 + 1]
            if site.jump > self.error / 4 or near.max() > self.error / 2:
                troubles.append(site)
                covered[max(first - reach, 0) : last + reach + 1] = True
        return troubles if errors[~covered].max(initial=0) <= self.error else None

    @cached_property
    def _bounded(self) -> Samples:
        """The samples, without a peak that lies between eigenvalues and drowns all."""
        gains, most = self.samples.gains, 4 * self.size
        if np.abs(gains).max() <= most:
            return self.samples
        return Samples(lambda _: np.clip(gains, -most, most), self.interval, len(gains))

    def is_low(self, site: Site) -> bool:
        """Tell whether a site starts at the low end, or just above a null space."""
        subject, height = self.subject, site.start - self.interval[0]
        if height <= TOUCHING * self.width / 10:
            return True
        return (
            height < _NEAR_ZERO * self.width
            and subject.null is not None
            and subject.null.count < subject.n
            and site.stop < subject.first_eigenvalue(self.job)
        )

    def fit(
        self, response: Response, error: float, most_order: float, checks: Array
    ) -> Series:
        """Return the shortest series of a response that is within `error`."""
        samples = self.samples if response is self.response else None
        self.job.report("Fitting a polynomial")
        series = fit(response, self.interval, error, most_order, checks, samples)
        if series.error > error:
            raise OutOfReach(
                f"a polynomial of order {series.order:,} does not follow the kernel",
                series.error,
            )
        return series

    def series_seconds(self, order: float) -> float:
        engine = self.subject.engine
        each = engine.seconds_a_product + 1e-10 * engine.n * (self.n_filters - 1)
        return SIGNALS * order * each

    def note_eigenvalue_on(self, site: Site) -> None:
        self.notes.append(
            f"An eigenvalue sits on the kernel's jump at {site.centre:.12g}, so "
            "rounding decides on which side it falls. Its modes get the gain from just "
            f"below the jump, and may be off by {site.jump / self.size:.2g} of the "
            "largest gain. All other modes meet tol. Move the cut off the eigenvalue."
        )

    def gains_of_modes(self, values: Array) -> Array:
        """Return the gains at computed eigenvalues, and note any that sit on a jump."""
        values = np.clip(values, *self.interval)
        for site in self.sites or ():
            touching = np.abs(values - site.centre) <= TOUCHING * self.width / 100
            if site.start - self.interval[0] <= TOUCHING * self.width / 100:
                values[touching] = self.interval[0]
            elif site.jump > self.error and touching.any():
                values[touching] = site.start
                self.note_eigenvalue_on(site)
        return self.response(values) if len(values) else np.empty((0, self.n_filters))
