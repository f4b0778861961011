"""The approximate eigenbasis that users hold."""

from __future__ import annotations

import os
import uuid
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._input.arrays import Array
from .._runtime.machine import format_bytes, thread_count
from . import chunked
from .matrix import LazyMatrix
from .transform import Transform

_KERNEL_DTYPES = (np.dtype(np.float64), np.dtype(np.float32))


@dataclass(frozen=True, eq=False)
class Spectrum:
    """What a basis knows of its matrix. Arrays are float64, of length n."""

    e: Array  # Ascending.
    residuals: Array
    error: float
    n_exact: int  # The leading modes that are known to be exact.
    sketch: Array

    def __post_init__(self) -> None:
        for array in (self.e, self.residuals, self.sketch):
            array.flags.writeable = False


class ApproxBasis:
    """An orthogonal basis that nearly diagonalises a symmetric matrix.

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
        return LazyMatrix(self)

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
        from . import storage

        storage.save(self, path)

    def __reduce__(self) -> tuple[Any, ...]:
        from . import storage

        return storage.from_state, (storage.to_state(self),)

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
            f"exact_modes={self._spectrum.n_exact}, "
            f"memory={format_bytes(self.nbytes)})"
        )

    def _filter(self, x: ArrayLike, gains: ArrayLike) -> Array:
        """Filter n x s x 1 signals into n x s x f, or n x s x f into n x s x 1.

        `gains` is n x f: the response of each filter at each eigenvalue.
        """
        signals = self._checked(x)
        table = np.ascontiguousarray(gains, dtype=np.float64)
        n, n_signals, n_features = signals.shape
        if table.ndim != 2 or len(table) != n or n_features not in (1, table.shape[1]):
            raise ValueError(
                f"Gains of shape {table.shape} do not fit signals of shape "
                f"{signals.shape}."
            )
        shape = (n, n_signals, table.shape[1] if n_features == 1 else 1)
        if type(signals) is not np.ndarray:
            return chunked.filter(self, signals, table, shape[2], result_dtype(signals))
        if signals.size == 0 or table.size == 0:
            return np.zeros(shape, signals.dtype)
        n_threads = thread_count(self._n_threads)

        def run(real: Array) -> Array:
            if n_features == 1:
                return self._transform.analyze(real[:, :, 0], table, n_threads)
            return self._transform.synthesize(real, table, n_threads)[:, :, None]

        if signals.dtype.kind == "f":
            return run(signals)
        out = np.empty(shape, signals.dtype)
        out.real, out.imag = run(signals.real), run(signals.imag)
        return out

    def _along_first_axis(self, direction: str, x: ArrayLike) -> Array:
        signals = self._checked(x)
        if type(signals) is not np.ndarray:
            return chunked.transform(self, direction, signals, result_dtype(signals))
        if signals.size == 0:
            return np.empty(signals.shape, signals.dtype)
        apply = getattr(self._transform, direction)
        if signals.ndim == 1 and signals.dtype.kind == "f":
            return apply(signals[:, None], thread_count(self._n_threads))[:, 0]
        columns = signals.reshape(len(signals), -1)
        n_threads = thread_count(self._n_threads)
        if signals.dtype.kind == "f":
            return apply(columns, n_threads).reshape(signals.shape)
        parts = np.ascontiguousarray(columns).view(signals.real.dtype)
        out = np.ascontiguousarray(apply(parts, n_threads))
        return out.view(signals.dtype).reshape(signals.shape)

    def _checked(self, x: Any) -> Any:
        """Return `x` with n rows: a Dask array, or an array that kernels take."""
        signals = x if type(x) is np.ndarray else chunked.as_signals(x)
        if signals.ndim == 0 or len(signals) != self._transform.n:
            raise ValueError(
                f"First dimension must be the size of the basis, {self._transform.n}, "
                f"got shape {signals.shape}. Put one signal in each column."
            )
        if type(signals) is not np.ndarray or (
            signals.dtype in _KERNEL_DTYPES and signals.flags.aligned
        ):
            return signals
        return np.require(signals, result_dtype(signals), "A")


def result_dtype(signals: Any) -> np.dtype[Any]:
    """Return the type in which an array of signals is transformed."""
    dtype = signals.dtype
    if dtype.kind == "c":
        return np.dtype(np.complex64 if dtype.itemsize == 8 else np.complex128)
    if dtype.kind in "biuf":
        single = dtype.kind == "f" and dtype.itemsize == 4
        return np.dtype(np.float32 if single else np.float64)
    if dtype.kind == "O" and isinstance(signals, np.ndarray):
        found = np.array(signals.tolist())
        if found.dtype.kind in "biufc":
            return result_dtype(found)
    raise TypeError(f"Signals must be numbers, got values of type {dtype}.")
