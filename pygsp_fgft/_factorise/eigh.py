"""Approximate eigendecomposition of a symmetric or Hermitian matrix."""

from __future__ import annotations

import logging
from functools import partial
from typing import Any

import numpy as np

from .._basis.basis import ApproxBasis, spectrum_of, transform_of
from .._basis.chain import Chain
from .._basis.sketch import sketch_of
from .._input.arrays import Array
from .._runtime.background import patiently
from .._runtime.machine import thread_count
from .._runtime.progress import Progress
from .._runtime.settings import serial_blas
from .._runtime.warn import warn
from .._sparse.check import symmetric_csr
from .finish.draft import Draft
from .options import Options, default_rotations
from .problem import Problem
from .refined import Refined
from .search.focus import Focus
from .search.paper import require_dense_memory, truncated_jacobi
from .search.polish import polish
from .search.rotations import UNLIMITED, Rotations
from .structure import examine
from .update.signs import with_signs_of
from .update.start import Unfit, changed_rows, check_start
from .update.update import Update

_log = logging.getLogger("pygsp_fgft.update")

_TOL_MET = 1.03  # An error up to this many times `tol` draws no warning.
_FINISHING_STEPS = 500  # For each mode, to sort and renumber them.


def approx_eigh(
    A: Any,
    J: float | None = None,
    parallel: bool = True,
    *,
    method: str = "refined",
    tol: float | None = None,
    n_exact: int | None = None,
    low_focus: float | None = None,
    polish: int = 0,
    start: ApproxBasis | None = None,
    n_threads: int | None = None,
    progress: bool | None = None,
) -> ApproxBasis:
    """Approximately diagonalise a symmetric matrix, with no dense ``eigh``.

    Parameters
    ----------
    A : array_like or sparse matrix
        Finite, and either real and symmetric or complex and Hermitian. It is left
        untouched. An imaginary part gives a complex, unitary basis, which needs the
        default `parallel`, `method` and `polish`, and gains nothing from `start`.
    J : int, optional
        The most Givens rotations to use; a float is rounded. The default is
        ``2 * n * log2(n)``, or no limit if `tol` is given.
    parallel : bool
        Take many disjoint rotations a step, or else the one best pivot a step.
    method : {"refined", "jacobi"}
        "refined" keeps the matrix sparse and gets low frequencies right. "jacobi"
        is the algorithm of Le Magoarou, Gribonval and Tremblay, on a dense matrix.
    tol : float, optional
        Stop once :attr:`ApproxBasis.error` is this low, or at `J` if that is sooner.
    n_exact : int, optional
        How many of the lowest modes to make exact. A Laplacian's null space is made
        exact as a whole. The default adds up to 7 modes to it. With 0 there is no
        low-end stage, only rotations.
    low_focus : float, optional
        From 0 to 1: how strongly pivots favour low frequencies. The default is 0.25.
        It is taken as 0 for a matrix that is not positive semidefinite.
    polish : int
        Iterations that re-optimise all angles together.
    start : ApproxBasis, optional
        The basis of an earlier version of `A`, which may have had fewer rows. If few
        rows changed, updating it is much quicker than a new build. Modes that hardly
        changed keep their signs. Pass the options that it was built with. It is left
        untouched.
    n_threads : int, optional
        Threads for the build and for the basis's transforms. The default follows
        ``OMP_NUM_THREADS``. Results do not depend on it.
    progress : bool, optional
        Show a progress bar. By default a long build does, in a terminal or notebook.

    Returns
    -------
    ApproxBasis

    Raises
    ------
    ValueError, TypeError
        If the matrix or an option is not as described.
    MemoryError
        Before the work starts, if it cannot fit.

    Warns
    -----
    RuntimeWarning
        If `tol` was not reached, or if fewer modes are exact than were due.

    Examples
    --------
    >>> import numpy as np, pygsp_fgft
    >>> A = np.array([[2.0, 1.0, 0.0], [1.0, 2.0, 1.0], [0.0, 1.0, 2.0]])
    >>> pygsp_fgft.approx_eigh(A, tol=1e-10).e.round(4)
    array([0.5858, 2.    , 3.4142])
    """
    options = Options(
        J=J,  # type: ignore[arg-type]  # A float is rounded there.
        parallel=parallel,
        method=method,
        tol=tol,
        n_exact=n_exact,
        low_focus=low_focus,
        polish=polish,
        n_threads=n_threads,
        progress=progress,
    )
    return factorise(A, options, start=start)


def factorise(
    A: Any,
    options: Options,
    null_hint: Array | None = None,
    start: ApproxBasis | None = None,
) -> ApproxBasis:
    """Return the basis of a matrix, whose null space `null_hint` may span."""
    matrix = symmetric_csr(A)
    check_start(start, matrix.shape[0])
    if matrix.dtype.kind == "c":
        _refuse_real_only(options)
        start = None
    elif start is not None and transform_of(start).is_complex:
        start = None
    refined = options.method == "refined"
    if not refined:
        require_dense_memory(matrix.shape[0])
    with Progress(options.progress) as progress, serial_blas():
        problem = Problem(matrix, refined, thread_count(options.n_threads), progress)
        structure = examine(problem, null_hint)
        sketch = sketch_of(matrix)
        if start is not None:
            changed = changed_rows(matrix, spectrum_of(start).sketch)
            try:
                return Update(start, changed, problem, structure, options).run(sketch)
            except Unfit as reason:
                _log.debug("Building afresh, since %s.", reason)
        if refined:
            build = Refined(problem, structure, options)
            draft, out_of_memory = build.run(), build.out_of_memory
            if build.shortfall:
                warn(build.shortfall)
        else:
            draft, out_of_memory = _as_published(problem, options)
    _warn_if_cut_short(draft, options, out_of_memory)
    finish = partial(draft.basis, structure, sketch, options.n_threads)
    with serial_blas():
        basis = patiently(finish, _FINISHING_STEPS * problem.n)
    return basis if start is None else with_signs_of(start, basis, options.n_threads)


def _refuse_real_only(options: Options) -> None:
    for name, given in (
        ('method="jacobi"', options.method == "jacobi"),
        ("polish", options.polish),
        ("parallel=False", not options.parallel),
    ):
        if given:
            raise ValueError(
                f"{name} is for real matrices only, and this one is complex. Leave it "
                "out. For a lower error, raise J or set tol."
            )


def _as_published(problem: Problem, options: Options) -> tuple[Draft, bool]:
    budget = options.J
    if budget is None:
        budget = default_rotations(problem.n) if options.tol is None else UNLIMITED
    rotations = Rotations(budget)
    diagonal = truncated_jacobi(problem, rotations, options.parallel, options.tol)
    chain = Chain(problem.n, pairs=rotations.pairs, sines=rotations.sines)
    chain, diagonal = polish(problem, chain, diagonal, Focus(0.0), options.polish)
    return Draft(problem, chain, diagonal, np.empty(0, int)), rotations.out_of_memory


def _warn_if_cut_short(draft: Draft, options: Options, out_of_memory: bool) -> None:
    reached = f"error {draft.error:.3g} with {draft.n_rotations:,} rotations"
    if options.tol is None:
        if out_of_memory:
            warn(f"Memory ran out at {reached}. Lower J.")
    elif draft.error > _TOL_MET * options.tol:
        if out_of_memory:
            cause = "Memory ran out. Raise tol."
        elif draft.n_rotations == options.J:
            cause = "J ran out. Raise J, or leave it out."
        else:
            cause = "No further rotation lowers it. Raise tol."
        warn(f"tol={options.tol:g} was not met: reached {reached}. {cause}")
