"""When a chain has been updated so often that a new build is due.

A basis keeps no history, and may come from a file. But every update moves its number
of rotations away from a new build's, in proportion to the work that it did.

Where a new build's figure is not known, as for the error, there are *milestones*: the
powers of a fixed base. A build is due whenever the figure rises past one, and so before
it has grown by that base. Small rises seldom meet one.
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
_COUNT_MILESTONE = 1.2  # For the rotations, with a tol.
# Multiples of tol. Below, a basis is dearer than was asked for. Above 1 is the noise
# that a new build allows its estimate too.
_TOL_RANGE = 0.8, 1.01
_ERROR_MILESTONE = 1.1
_MOST_RISE = 1.03


def new_count(options: Options, n: int) -> int | None:
    """Return the rotations of a new build, or None if they depend on a tol."""
    if options.tol is not None:
        return None
    return default_rotations(n) if options.J is None else options.J


def given_up(options: Options, added: int) -> int:
    """Return how many of the earlier rotations must go."""
    limited = options.J is not None and options.tol is None
    return math.ceil(_GIVEN_UP * added) if limited else 0


def check_count(options: Options, n: int, before: int, after: int) -> None:
    """Raise `Unfit` unless a chain may go from `before` rotations to `after`."""
    if options.tol is not None:
        fits = not _passes(before, after, _COUNT_MILESTONE)
        fits &= options.J is None or after <= options.J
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


def check_rise(before: float, after: float) -> None:
    """Raise `Unfit` if one update raised the norm of the residuals too far."""
    if not after <= _MOST_RISE * before:
        raise Unfit("the error rose")


def check_creep(options: Options, before: float, after: float) -> None:
    """Raise `Unfit` if the error passes a milestone, unless a tol holds it down."""
    if options.tol is None and _passes(before, after, _ERROR_MILESTONE):
        raise Unfit("the error may have crept up over many updates")


def _passes(before: float, after: float, base: float) -> bool:
    """Tell whether a power of `base` lies on the way up from `before` to `after`."""
    if not 0 < before < after:
        return before < after
    return math.floor(math.log(before, base)) < math.floor(math.log(after, base))
