"""Which amplifier is the cheaper: that depends on the graph and on the modes wanted."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._input.arrays import Array
from .._runtime.job import Job
from .._runtime.machine import available_memory
from .._sparse.embedding import real_matrix
from .._sparse.polynomial import Engine
from .._sparse.solve import Elimination, least_ordering_seconds, ordering_seconds
from .amplifiers import OfInverse, OfMatrix, inverse_rates
from .block import pass_seconds
from .bound import Range

# The shift lies below the spectrum by this share of the span of the modes wanted. A
# nearer one converges sooner, but raises the lowest modes too far above the others.
_SHIFT_SHARE = 0.08
_MEMORY_SHARE = 0.6  # Of the free memory, for the factors.
_GROWTH_A_PASS = 25  # About what a pass may raise the lowest mode by, as a logarithm.
_THIN = 3  # An ordering within this factor of the least marks a road or a surface.


class _Task(NamedTuple):
    floor: float
    edge: float
    cut: float
    gain: float
    width: int

    def seconds(self, rates: Array, seconds_a_degree: float, n: int) -> float:
        """Return the rough time of filters and passes, from the rates at both ends."""
        degree = self.gain / rates[1]
        passes = degree * rates[0] / _GROWTH_A_PASS
        return degree * self.width * seconds_a_degree + passes * pass_seconds(
            n, self.width
        )


class Choice:
    """Starts with the matrix, and changes to its inverse once that pays.

    The factors take at most `most_bytes`. `floor` is the lowest eigenvalue, if known.
    """

    def __init__(
        self,
        matrix: Any,
        engine: Engine,
        ends: Range,
        floor: float | None,
        most_bytes: float,
        job: Job,
    ) -> None:
        self._matrix, self._floor, self._job = matrix, floor, job
        self._most_bytes = most_bytes
        # The margin leaves room for a cut, even if all eigenvalues are equal.
        self.top = ends.high + 1e-3 * (ends.high - ends.low) + 1e-12 * ends.norm
        self._direct = OfMatrix(engine, self.top)
        self._inverse: OfInverse | None = None
        self._mean_diagonal = float(matrix.diagonal().real.mean())
        self._least_margin = 1e-13 * ends.norm

    def amplifier(
        self, lowest: float, edge: float, cut: float, gain: float, width: int
    ) -> OfMatrix | OfInverse:
        """Return the quicker way to raise `edge` by ``exp(gain)`` on `width` vectors.

        `lowest` is an estimate of the lowest eigenvalue, from below if in doubt.
        """
        floor = lowest if self._floor is None else self._floor
        if self._inverse is not None and floor - self._inverse.shift < 3 * (
            cut - floor
        ):
            return self._inverse
        present = self._inverse or self._direct
        task = _Task(floor, edge, cut, gain, width)
        least = least_ordering_seconds(self._matrix)
        if self._floor is not None:
            # On a surface, eigenvalues are evenly spaced, and on roads they lie lower
            # still. That foretells where the cut will end up.
            span = 2 * width * self._mean_diagonal / self._matrix.shape[0]
            foretold = task._replace(edge=floor + 0.7 * span, cut=floor + span)
            worthwhile = self._seconds(present, foretold) > 2 * least
            if foretold.cut < cut and worthwhile and self._is_thin:
                task = foretold
        seconds = self._seconds(present, task)
        if "_elimination" not in vars(self) and (
            seconds < 2 * least
            or (not self._is_thin and seconds < 4 * self._ordering_seconds)
        ):
            return present
        set_up, solve, _ = self._elimination.cholesky_cost()
        shift = floor - max(_SHIFT_SHARE * (task.cut - floor), self._least_margin)
        rates = inverse_rates(np.array([task.floor, task.edge]), task.cut, shift)
        if not set_up + task.seconds(rates, solve, self._matrix.shape[0]) < seconds:
            return present
        del present
        self._inverse = None  # Two factors may not fit.
        factors = self._elimination.cholesky(shift, self._job.poll)
        if factors is None:  # A mode lies below the shift. It will soon be seen.
            return self._direct
        self._inverse = OfInverse(factors, shift, task.cut, solve)
        return self._inverse

    def _seconds(self, amplifier: OfMatrix | OfInverse, task: _Task) -> float:
        rates = amplifier.rates(np.array([task.floor, task.edge]), task.cut)
        return task.seconds(rates, amplifier.seconds_a_degree, self._matrix.shape[0])

    @cached_property
    def _ordering_seconds(self) -> float:
        return ordering_seconds(self._matrix)

    @property
    def _is_thin(self) -> bool:
        return self._ordering_seconds < _THIN * least_ordering_seconds(self._matrix)

    @cached_property
    def _elimination(self) -> Elimination:
        room = min(self._most_bytes, _MEMORY_SHARE * available_memory())
        return Elimination(real_matrix(self._matrix), room / 12, self._job.poll)
