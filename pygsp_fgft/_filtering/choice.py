"""Chooses the cheapest route to a tolerance, and falls back on the next if it fails."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from .._input.arrays import Array
from .._runtime.job import Job
from .._runtime.machine import available_memory, format_bytes, require_memory
from .._sparse.polynomial import Interval
from .kernel import Response
from .parts import ModeGains, Parts
from .routes import deflated, dense, rational
from .series import NODES, Samples
from .subject import Subject
from .target import Estimate, OutOfReach, Target

# Plans aim at this share of the tolerance. The rest covers a largest gain that is
# lower on the eigenvalues than between them.
_AIM = 0.6
_LEAST_SIZE = 1e-3  # Of that largest gain, as a share of the one between them.
_SHORT_ORDER = 200  # A polynomial up to this order needs no second opinion.
_ORDERS = (64, 192, 512, 1536, 4096, 12288)  # Those at which other routes are weighed.
_MOST_ORDER = 2**20
_MEMORY_SHARE = 0.8  # Of the free memory.
_PATIENCE = 6 * 3600.0  # Estimated seconds, above which a route is not begun.
MOST_FILTERS = 128  # Larger banks, such as Gabor's, are not sampled.


class _Option(NamedTuple):
    cost: Estimate
    build: Callable[[Target, int], Parts]


def choose(
    subject: Subject, response: Response, interval: Interval, tol: float, job: Job
) -> tuple[Parts, Target]:
    """Return the parts of a filter within `tol` of `response`, and what they aim at."""
    if subject.matrix.nnz == 0:  # Every eigenvalue is 0.
        response = partial(_constant, response(np.zeros(1)))
    samples = Samples(response, interval, NODES)
    at_ends = np.abs(response(np.array(interval))).max(axis=1)
    size, is_narrow = _largest_gain(subject, samples, at_ends, job)
    sure = float(at_ends[0]) if subject.null else 0.0  # The gain at the eigenvalue 0.
    error = tol * max(_AIM * size, 0.9 * sure)
    target = Target(subject, response, samples, size, error, job)
    parts = _cheapest(target, tol)
    if parts.error > tol * sure:
        gain = _gain_seen(parts, job)
        may_miss_peak = is_narrow and subject.null is None
        seen = max(gain - parts.error, _LEAST_SIZE * size, 0.0)
        if parts.error > tol * seen:
            error = max(0.9 * tol * seen, 1e-12 * size)
            strict = Target(subject, response, samples, size, error, job)
            try:
                parts, target = _cheapest(strict, tol), strict
            except (ValueError, MemoryError):  # The first is within tol as defined.
                pass
            else:
                if may_miss_peak:
                    gain = _gain_seen(parts, job)
        # With no known null space, nothing shows that the peak has no eigenvalue.
        if may_miss_peak and (parts.error > tol * gain or gain > 2 * size):
            target.notes.append(_peak_note(size, tol))
    return parts, target


def _peak_note(size: float, tol: float) -> str:
    return (
        f"The kernel has a peak of {size:.2g} or more near the frequency 0, "
        "and this Laplacian's zero eigenvalues are known only to rounding. The "
        f"result may be far more than tol={tol:g} off. Cap the kernel, or set it "
        "to a constant below a frequency such as 1e-3 * G.lmax."
    )


def from_all_modes(subject: Subject, response: Response, why: str, job: Job) -> Parts:
    """Return the parts of a filter that only a full exact basis can serve."""
    cost = dense.estimate(subject)
    n = subject.n // (1 + subject.is_complex)
    what = f"{why}, so tol= needs all {n:,} exact modes. That"
    require_memory(
        cost.nbytes, what, "Leave tol out to filter on an approximate basis."
    )
    values, vectors = dense.all_modes(subject, job)
    step = 1 + subject.is_complex  # The real form has each eigenvalue twice.
    gains = np.repeat(response(values[::step]), step, axis=0)
    error = dense.ROUNDING * float(np.abs(gains).max())
    return Parts(subject, gains.shape[1], error, modes=[ModeGains(vectors, gains)])


def _constant(gains: Array, frequencies: Array) -> Array:
    return np.repeat(gains, len(frequencies), axis=0)


def _largest_gain(
    subject: Subject, samples: Samples, at_ends: Array, job: Job
) -> tuple[float, bool]:
    """Return the largest gain, and whether the kernel has a narrow peak just above 0.

    That peak does not count where it is known to hold no eigenvalue.
    """
    sizes = np.abs(samples.gains).max(axis=1)
    peak = int(np.argmax(sizes))
    is_narrow = peak < len(sizes) // 100 and bool(sizes[peak] > 2 * at_ends[0])
    if is_narrow and subject.null and subject.null.count < subject.n:
        sizes = sizes[samples.x >= subject.first_eigenvalue(job)]
    return float(max(sizes.max(initial=0), at_ends.max())) or 1.0, is_narrow


def _gain_seen(parts: Parts, job: Job) -> float:
    """Return a gain that some eigenvalue is sure to reach, by the power method."""
    x = np.random.default_rng(0).standard_normal((parts.subject.n, 1, 1))
    gain = 0.0
    for _ in range(3):
        y = parts.apply(x / math.sqrt(np.sum(x**2)), job)
        norms = np.sqrt(np.sum(y**2, axis=(0, 1)))
        gain, x = max(gain, float(norms.max())), y[:, :, [np.argmax(norms)]]
        if not np.any(x):
            break
    return gain


def _cheapest(target: Target, tol: float) -> Parts:
    cause, reached = "", math.inf
    room = _MEMORY_SHARE * available_memory()
    least_bytes = math.inf
    for option in _options(target, room):
        if option.cost.nbytes > room or option.cost.seconds > _PATIENCE:
            least_bytes = min(least_bytes, option.cost.nbytes)
            continue
        target.notes.clear()
        try:
            return option.build(target, option.cost.order)
        except OutOfReach as failure:
            share = failure.reached / _AIM / target.size
            if share <= reached:
                cause, reached = str(failure), share
        except MemoryError:
            least_bytes = min(least_bytes, max(option.cost.nbytes, room))
    advice = (
        f"tol={_rounded_up(reached):.0e} can be reached."
        if reached < 0.1
        else f"The error would be about {_AIM * reached:.1g} of the largest gain."
    )
    smoother = "A kernel with smooth edges needs far less."
    if room < least_bytes < math.inf or least_bytes == room:
        raise MemoryError(
            f"Meeting tol={tol:g} with this kernel needs at least "
            f"{format_bytes(least_bytes)}, and {format_bytes(room)} can be spared. "
            f"Without that, {cause}. {advice} {smoother}"
        )
    raise ValueError(f"tol={tol:g} cannot be met: {cause}. {advice} {smoother}")


def _rounded_up(value: float) -> float:
    unit = 10.0 ** math.floor(math.log10(value))
    return math.ceil(1.2 * value / unit) * unit


def _options(target: Target, room: float) -> Iterator[_Option]:
    """Yield the routes in the order in which to try them."""

    def polynomial(order: float) -> _Option:
        return _Option(Estimate(0, 0, int(order)), _polynomial)

    jumps = any(site.jump > 2 * target.error for site in target.sites or ())
    if not jumps:
        yield polynomial(_SHORT_ORDER)
    options = [_Option(dense.estimate(target.subject), dense.build)]

    def best_seconds() -> float:
        fitting = [o.cost.seconds for o in options if o.cost.nbytes <= room]
        return min(fitting, default=_PATIENCE)

    for route in (deflated, rational):
        if route is rational and 2 * rational.least_seconds(target) > best_seconds():
            break
        for order in _ORDERS:
            if target.series_seconds(order) > best_seconds():
                break
            if cost := route.estimate(target, order):
                options.append(_Option(cost, route.build))
    affordable = min(best_seconds() / target.series_seconds(1), _MOST_ORDER)
    if not jumps and affordable > _SHORT_ORDER:
        yield polynomial(affordable)
    options.sort(key=lambda option: option.cost.seconds)
    tries: dict[object, int] = {deflated.build: 2, rational.build: 2, dense.build: 1}
    for option in options:
        if tries[option.build] > 0:
            tries[option.build] -= option.cost.nbytes <= room
            yield option
    # Where nothing else serves, this tells what can be reached.
    yield polynomial(_SHORT_ORDER if jumps else _MOST_ORDER)


def _polynomial(target: Target, most_order: int) -> Parts:
    series = target.fit(target.response, target.error, most_order, target.checks)
    return Parts(target.subject, target.n_filters, series.error, series)
