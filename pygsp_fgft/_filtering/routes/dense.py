"""All modes, from a dense eigendecomposition. It serves any kernel on a small graph."""

from __future__ import annotations

import numpy as np

from ..._input.arrays import Array
from ..._modes.dense import dense_bytes, dense_modes
from ..._runtime.job import Job
from ..parts import ModeGains, Parts
from ..subject import Subject
from ..target import SIGNALS, Estimate, Target

ROUNDING = (
    1e-13  # Its error, as a share of the largest gain, for a kernel of mild slope.
)


def estimate(subject: Subject) -> Estimate:
    n = subject.n
    seconds = 6e-11 * SIGNALS * n**2
    if subject.eigenpairs:
        return Estimate(seconds, 0, 0)
    return Estimate(seconds + 1e-10 * n**3 + 5e-8 * n**2, dense_bytes(n, n), 0)


def all_modes(subject: Subject, job: Job) -> tuple[Array, Array]:
    """Return every eigenvalue and eigenvector, with the null space exactly at 0."""
    if subject.eigenpairs is None:
        job.report("Dense eigenvectors")
    values, vectors = subject.eigenpairs or dense_modes(
        subject.matrix.toarray, subject.n, job
    )
    subject.share_eigenpairs(values, vectors)
    if subject.null is not None:
        values = np.maximum(values, 0)
        values[: subject.null.count] = 0
    return values, vectors


def build(target: Target, order: int) -> Parts:
    values, vectors = all_modes(target.subject, target.job)
    term = ModeGains(vectors, target.gains_of_modes(values))
    return Parts(target.subject, target.n_filters, ROUNDING * target.size, modes=[term])
