"""When a chain has been updated so often that a new build is due.

A basis keeps no history, and may come from a file, so its number of rotations is the
only record. Every update moves that number away from a new build's, in proportion to
the work that it did, and may raise the error only in the same proportion.
"""

from __future__ import annotations

import math

from ..options import Options, default_rotations
from .start import Unfit

# With the default J, updates add rotations, within these multiples of it.
_DEFAULT_RANGE = 0.92, 1.14
# A given J is a limit. An update gives up so many rotations for each that it adds,
# down to this multiple of J.
_GIVEN_UP = 1.4
_LEAST_OF_J = 0.97
# With a tol, a new build's count is unknown. One is due whenever the count passes a
# power of this, and so before it has grown by this factor.
_MILESTONE = 1.2
# Multiples of tol. Below, a basis is dearer than was asked for. Above 1 is the noise
# that a new build allows its estimate too.
_TOL_RANGE = 0.8, 1.01
# The error may rise by this multiple of the share of rotations added, and by the
# noise in its estimate, which is this over the root of n.
_RISE = 0.7
_NOISE = 0.5


def given_up(options: Options, added: int) -> int:
    """Return how many of the earlier rotations must go."""
    limited = options.J is not None and options.tol is None
    return math.ceil(_GIVEN_UP * added) if limited else 0


def check_count(options: Options, n: int, before: int, after: int) -> None:
    """Raise `Unfit` unless a chain may go from `before` rotations to `after`."""
    if options.tol is not None:
        steps = [int(math.log(count or 1, _MILESTONE)) for count in (before, after)]
        fits = steps[0] == steps[1] and (options.J is None or after <= options.J)
    elif options.J is not None:
        fits = _LEAST_OF_J * options.J <= after <= options.J
    else:
        least, most = _DEFAULT_RANGE
        fits = least * default_rotations(n) <= after <= most * default_rotations(n)
    if not fits or before == 0:
        raise Unfit("the number of rotations is too far from a new build's")


def check_tolerance(options: Options, error: float) -> None:
    """Raise `Unfit` unless `error` is near the tol, if there is one."""
    least, most = _TOL_RANGE
    if options.tol is not None and not least <= error / options.tol <= most:
        raise Unfit("the error is too far from tol")


def check_rise(before: float, after: float, share: float, n: int) -> None:
    """Raise `Unfit` if the residual rose more than adding `share` of J allows."""
    if not after <= before * (1 + _RISE * share + _NOISE / math.sqrt(n)):
        raise Unfit("the error rose")
