"""The approximate eigenbasis that users hold."""

from __future__ import annotations

import os
import uuid
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._files import archive, basis_format
from .._input import chunked
from .._input.arrays import Array
from .._input.signals import as_signals
from .._runtime.machine import format_bytes, thread_count
from . import apply, kinds
from .matrix import LazyMatrix
from .spectrum import Spectrum
from .transform import Transform


class ApproxBasis:
    """An orthogonal basis that nearly diagonalises a symmetric matrix.

    The basis of a complex Hermitian matrix is complex and unitary. For it, read
    ``U.conj().T`` wherever ``U.T`` is written here. All its transforms are complex.

    Get one from :func:`approx_eigh`, :func:`load` or ``G.fgft``; the constructor
    is private. A basis is immutable, and any number of threads may share it.

    Examples
    --------
    >>> import numpy as np, pygsp, pygsp_fgft
    >>> basis = pygsp_fgft.approx_eigh(pygsp.graphs.Sensor(500, seed=0).L)
    >>> x = np.arange(500.0)
    >>> bool(np.allclose(basis.inverse(basis.forward(x)), x))
    True
    >>> basis.error < 0.05
    True
    """

    __module__ = "pygsp_fgft"

    def __init__(
        self, transform: Transform, spectrum: Spectrum, n_threads: int | None = None
    ) -> None:
        self._transform = transform
        self._spectrum = spectrum
        self._n_threads = n_threads

    @property
    def e(self) -> Array:
        """The approximate eigenvalues, ascending and read-only."""
        return self._spectrum.e.view()

    @property
    def U(self) -> LazyMatrix:
        """The n x n matrix with a mode in each column, computed where it is used.

        Indexing, ``U.T`` and matrix products build no n x n array. Any other use
        as an array does, and raises MemoryError at once if it cannot fit.

        Examples
        --------
        >>> import numpy as np, pygsp, pygsp_fgft
        >>> U = pygsp_fgft.approx_eigh(pygsp.graphs.Ring(100).L).U
        >>> U[:, 1:3].shape
        (100, 2)
        >>> bool(np.allclose(U.T @ np.asarray(U), np.eye(100)))
        True
        """
        return LazyMatrix(self, is_complex=self._transform.is_complex)

    @property
    def error(self) -> float:
        """err_d: the norm of ``U.T @ L @ U`` off its diagonal, over that of L.

        Exact on small matrices, and estimated from random probes on others.
        """
        return self._spectrum.error

    @property
    def residuals(self) -> Array:
        """The estimated ``norm(L @ u - e * u)`` of each mode.

        A true eigenvalue lies within a mode's residual of its entry in `e`.
        """
        return self._spectrum.residuals.view()

    @property
    def n_exact(self) -> int:
        """The number of lowest modes that are true eigenvectors.

        They are ``U[:, :n_exact]``. Each later column mixes true modes of nearby
        frequencies. Build with ``n_exact=k`` to have at least k.

        Examples
        --------
        >>> import pygsp, pygsp_fgft
        >>> L = pygsp.graphs.Sensor(500, seed=0).L
        >>> pygsp_fgft.approx_eigh(L, n_exact=20).n_exact >= 20
        True
        """
        return int(self._spectrum.n_exact)

    @property
    def n_rotations(self) -> int:
        """The number of Givens rotations."""
        return self._transform.n_rotations

    @property
    def n_multiplications(self) -> int:
        """The multiplications in one transform of one signal, in all stages."""
        return self._transform.n_multiplications

    @property
    def rcg(self) -> float:
        """The relative complexity gain: n squared over `n_multiplications`."""
        count = self.n_multiplications
        return self._transform.n**2 / count if count else float("inf")

    @property
    def nbytes(self) -> int:
        """The memory that the basis holds, in bytes."""
        return self._transform.nbytes + 3 * self._spectrum.e.nbytes

    def forward(self, x: ArrayLike) -> Array:
        """Return the coefficients ``U.T @ x``, along axis 0.

        `x` has n rows and any trailing shape. Single precision and complex values
        keep their type; all else gives float64. A Dask array gives a Dask array.
        """
        return self._along_first_axis("forward", x)

    def inverse(self, c: ArrayLike) -> Array:
        """Return the signals ``U @ c``, along axis 0. See :meth:`forward`."""
        return self._along_first_axis("inverse", c)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the basis to one ``.npz`` file, which :func:`load` reads.

        The file holds no pickle. If the write fails, any earlier file stays whole.

        Parameters
        ----------
        path : str or path-like
            The file, named exactly so: no suffix is added.

        Examples
        --------
        >>> import pathlib, tempfile, pygsp, pygsp_fgft
        >>> basis = pygsp_fgft.approx_eigh(pygsp.graphs.Ring(100).L)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     basis.save(pathlib.Path(folder, "ring.npz"))
        ...     loaded = pygsp_fgft.load(pathlib.Path(folder, "ring.npz"))
        >>> bool((loaded.e == basis.e).all())
        True
        """
        archive.write(path, to_state(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return from_state, (to_state(self),)

    def __copy__(self) -> ApproxBasis:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> ApproxBasis:
        return self

    def __sizeof__(self) -> int:
        # Dask weighs this when it chooses between moving a basis and its signals.
        return object.__sizeof__(self) + self.nbytes

    @cached_property
    def _token(self) -> str:
        """A name under which all Dask graphs share this basis."""
        return uuid.uuid4().hex

    def __repr__(self) -> str:
        return (
            f"ApproxBasis(n={self._transform.n}, J={self.n_rotations}, "
            f"rcg={self.rcg:.3g}, error={self.error:.3g}, "
            f"exact_modes={self.n_exact}, "
            f"memory={format_bytes(self.nbytes)})"
        )

    def _along_first_axis(self, direction: str, x: ArrayLike) -> Array:
        signals = self._checked(x)
        if type(signals) is np.ndarray:
            n_threads = thread_count(self._n_threads)
            return apply.along_first_axis(
                self._transform, direction, signals, n_threads
            )
        dtype = apply.output_dtype(self._transform, signals)
        return chunked.map_signals(
            _transform_block, signals, dtype, self._task(), direction
        )

    def _checked(self, x: Any) -> Any:
        """Return `x` as a Dask or NumPy array of n rows."""
        signals = x if type(x) is np.ndarray else as_signals(x)
        if signals.ndim == 0 or len(signals) != self._transform.n:
            raise ValueError(
                f"First dimension must be the size of the basis, {self._transform.n}, "
                f"got shape {signals.shape}. Put one signal in each column."
            )
        return signals

    def _task(self) -> Any:
        return chunked.shared(self, f"basis-{self._token}")


# What other folders may ask of a basis. These are functions, because every method of
# the class without an underscore is a promise to users.


def spectrum_of(basis: ApproxBasis) -> Spectrum:
    """Return what the basis knows of its matrix."""
    return basis._spectrum


def transform_of(basis: ApproxBasis) -> Transform:
    """Return the orthogonal operator behind the basis."""
    return basis._transform


def filter_through(basis: ApproxBasis, x: ArrayLike, gains: ArrayLike) -> Array:
    """Filter n x s x 1 signals into n x s x f, or n x s x f into n x s x 1.

    `gains` is n x f: the response of each filter at each eigenvalue.
    """
    signals = basis._checked(x)
    table = np.ascontiguousarray(gains, dtype=np.float64)
    n, _, n_features = signals.shape
    if table.ndim != 2 or len(table) != n or n_features not in (1, table.shape[1]):
        raise ValueError(
            f"Gains of shape {table.shape} do not fit signals of shape {signals.shape}."
        )
    if type(signals) is np.ndarray:
        n_threads = thread_count(basis._n_threads)
        return apply.through_gains(basis._transform, signals, table, n_threads)
    return chunked.map_signals(
        _filter_block,
        signals,
        apply.output_dtype(basis._transform, signals),
        basis._task(),
        chunked.shared(table),
        n_features=table.shape[1] if n_features == 1 else 1,
    )


# A block of a Dask array takes one thread, since Dask runs a block on each core.


def _transform_block(block: Array, basis: ApproxBasis, direction: str) -> Array:
    return apply.along_first_axis(basis._transform, direction, np.asarray(block), 1)


def _filter_block(block: Array, basis: ApproxBasis, gains: Array) -> Array:
    return apply.through_gains(basis._transform, np.asarray(block), gains, 1)


def to_state(basis: ApproxBasis) -> dict[str, Array]:
    """Return all that defines a basis, as the named arrays of a file or a pickle.

    The number of threads is left out, since it belongs to a machine.
    """
    transform = basis._transform
    return basis_format.encode(
        basis_format.Record(
            transform.kind, vars(basis._spectrum), transform.to_arrays()
        )
    )


def from_state(state: Mapping[str, Any]) -> ApproxBasis:
    """Check an untrusted state and rebuild its basis, sharing no memory with it."""
    record = basis_format.decode(state, kinds.STORED)
    spectrum = Spectrum(**record.spectrum)
    try:
        transform = kinds.STORED[record.kind].from_arrays(
            len(spectrum.e), record.transform
        )
    except ValueError as fault:
        raise archive.damaged(str(fault)) from None
    return ApproxBasis(transform, spectrum)


# Pickles of every release call it by this name.
from_state.__module__ = "pygsp_fgft._basis.storage"
