"""A bound on the memory of a build by the default method."""

from __future__ import annotations

import math

from .._runtime.machine import thread_count
from .options import Options
from .search.engines import OVERSHOOT
from .search.polish import polish_memory
from .search.rotations import BYTES_A_ROTATION
from .search.rounds import width_for

MOST_ROTATIONS_AN_ENTRY = 6  # No matrix needs more than this times n squared.

# Bytes throughout a build.
_FIXED = 40e6  # The dense block's set-up, and the stacks of threads.
_AN_INPUT_ENTRY = 64  # The copies of the matrix.
# Bytes for each vertex.
_TILES = 400  # What the search knows of each tile and row.
_COLUMNS = 560  # Batches of columns, or the vectors of the few default modes.
_A_THREAD = 256  # Its panels.
_AN_EXACT_MODE = 40
# Bytes for each entry of the working matrix, by the option `parallel`.
_A_HELD_ENTRY = {True: 8, False: 32}
_COMPILED = 1.15  # The size of rotations in the form that runs, over that of a list.


def factor_memory(n: int, nnz: int) -> float:
    """Return the bytes set aside for the sparse factor that finds the exact modes.

    That is enough for roads and surfaces. Other graphs have far larger factors, and
    products with the matrix serve them as well.
    """
    return 12 * (3 * n * math.log2(n) + 2 * nnz) + 44 * n


def build_memory(
    n: int, nnz: int, planned: float, options: Options, largest: int | None = None
) -> float:
    """Return a bound on the bytes that a build takes, its sparse factor included.

    `largest` is the size of the largest component. Each phase of a build frees its
    work space before the next, so only the greediest counts.
    """
    largest = largest or n
    planned = min(planned, MOST_ROTATIONS_AN_ENTRY * n * largest)
    listed = planned * BYTES_A_ROTATION
    entries = OVERSHOOT * max(n * min(width_for(n, planned), largest), nnz)
    search = n * _TILES + entries * _A_HELD_ENTRY[options.parallel] + listed
    if options.tol is not None:  # The search waits, in case it has to go on.
        search, listed = search + listed, 0
    columns = n * (_COLUMNS + _A_THREAD * thread_count(options.n_threads))
    low_end = float(_AN_EXACT_MODE * n * min(options.n_exact or 0, n))
    if options.n_exact != 0:
        low_end += factor_memory(n, nnz)
    polish = polish_memory(planned) if options.polish else 0
    finish = (
        _COMPILED * planned * BYTES_A_ROTATION + columns + max(low_end, listed, polish)
    )
    phases = max(search, finish) if options.tol is None else search + finish
    return _FIXED + nnz * _AN_INPUT_ENTRY + phases
