"""The versioned state of a basis, which files and pickles share.

docs/file_format.rst is its specification. Every version that was ever released
must stay readable.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._files import archive
from .._input.arrays import Array
from .basis import ApproxBasis, Spectrum
from .chain import Chain
from .product import Product
from .transform import Transform

VERSION = 1

# This name also tells our files from other .npz files.
_VERSION_KEY = "pygsp_fgft_version"
_TRANSFORM = "transform/"
_KINDS: dict[str, type[Transform]] = {Chain.kind: Chain, Product.kind: Product}
_INT = np.dtype(np.int32)
_FLOAT = np.dtype(np.float64)


def save(basis: ApproxBasis, path: str | os.PathLike[str]) -> None:
    """Write the basis to exactly this path, or leave the path as it was."""
    archive.write(path, to_state(basis))


def load(path: str | os.PathLike[str]) -> ApproxBasis:
    """Read a basis that :meth:`ApproxBasis.save` wrote.

    The file holds no pickle, and all of it is checked before it is used. The
    basis transforms signals bit for bit as the saved one does on this machine.

    Parameters
    ----------
    path : str or path-like
        The file.

    Returns
    -------
    ApproxBasis
        Attach it to its graph with ``G.set_approx_fourier_basis``.

    Raises
    ------
    ValueError
        If the file is not a basis, is cut short or damaged, does not fit in
        memory, or comes from a newer release.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pygsp, pygsp_fgft
    >>> G = pygsp.graphs.Sensor(200, seed=0)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "sensor.npz")
    ...     pygsp_fgft.approx_eigh(G.L).save(path)
    ...     basis = pygsp_fgft.load(path)
    >>> G.set_approx_fourier_basis(basis)
    >>> G.U.shape
    (200, 200)
    """
    try:
        with archive.opened(path) as arrays:
            return from_state(arrays)
    except ValueError as fault:
        raise ValueError(f"Cannot load {os.fspath(path)!r}. {fault}") from None


def to_state(basis: ApproxBasis) -> dict[str, Array]:
    """Return all that defines a basis, as named little-endian arrays.

    The number of threads is left out, since it belongs to a machine.
    """
    spectrum, transform = basis._spectrum, basis._transform
    state = {
        _VERSION_KEY: np.array(VERSION, _INT),
        "kind": np.array(transform.kind.encode("ascii")),
        "e": spectrum.e,
        "residuals": spectrum.residuals,
        "sketch": spectrum.sketch,
        "error": np.array(spectrum.error, _FLOAT),
        "n_exact": np.array(spectrum.n_exact, _INT),
    }
    for name, array in transform.to_arrays().items():
        state[_TRANSFORM + name] = array
    return {
        name: np.asarray(array, array.dtype.newbyteorder("<"), order="C")
        for name, array in state.items()
    }


def from_state(state: Mapping[str, Any]) -> ApproxBasis:
    """Check an untrusted state and rebuild its basis, which shares no memory with it.

    Pickles name this function, so it can never be moved or renamed.
    """
    if _VERSION_KEY not in state:
        raise ValueError(
            f"It is not a saved basis: it has no {_VERSION_KEY!r} array. "
            "A basis is written by basis.save(path)."
        )
    # The version comes first: the rest of a newer state may break any rule here.
    version = int(_take(state, _VERSION_KEY, _INT, ()))
    if version > VERSION:
        raise ValueError(
            f"The basis has format version {version}, newer than version {VERSION}, "
            "which this release reads. Upgrade pygsp-fgft."
        )
    if version < 1:
        raise archive.damaged(f"{version} is not a format version")

    known = (_VERSION_KEY, "kind", "e", "residuals", "sketch", "error", "n_exact")
    for name in state:
        if name not in known and not name.startswith(_TRANSFORM):
            raise archive.damaged(f"{name!r} is not an array of format {version}")
    cls = _transform_class(state)
    spectrum = _spectrum(state)
    arrays = _transform_arrays(state)
    try:
        transform = cls.from_arrays(len(spectrum.e), arrays)
    except ValueError as fault:
        raise archive.damaged(str(fault)) from None
    return ApproxBasis(transform, spectrum)


def _transform_class(state: Mapping[str, Any]) -> type[Transform]:
    stored = _take(state, "kind", None, ())
    if stored.dtype.kind != "S":
        raise archive.damaged(f"'kind' must be a byte string, not {stored.dtype}")
    kind = stored.item().decode("ascii", "replace")
    if kind not in _KINDS:
        raise ValueError(
            f"The basis is of the unknown kind {kind[:40]!r}. If a newer release "
            "wrote it, upgrade pygsp-fgft."
        )
    return _KINDS[kind]


def _spectrum(state: Mapping[str, Any]) -> Spectrum:
    e = _take(state, "e", _FLOAT)
    if e.ndim != 1 or e.size == 0:
        raise archive.damaged(f"'e' must be a vector, not of shape {e.shape}")
    if np.any(e[1:] < e[:-1]):
        raise archive.damaged("the eigenvalues 'e' are not ascending")
    residuals = _take(state, "residuals", _FLOAT, e.shape)
    if residuals.min() < 0:
        raise archive.damaged("'residuals' has a negative value")
    error = float(_take(state, "error", _FLOAT, ()))
    if error < 0:
        raise archive.damaged("'error' is negative")
    n_exact = int(_take(state, "n_exact", _INT, ()))
    if not 0 <= n_exact <= len(e):
        raise archive.damaged(f"'n_exact' is {n_exact}, with {len(e)} modes in all")
    sketch = _take(state, "sketch", _FLOAT, e.shape)
    return Spectrum(
        e=e, residuals=residuals, error=error, n_exact=n_exact, sketch=sketch
    )


def _transform_arrays(state: Mapping[str, Any]) -> dict[str, Array]:
    arrays = {}
    for name in state:
        if name.startswith(_TRANSFORM):
            array = _take(state, name)
            if array.dtype not in (_INT, _FLOAT):
                raise archive.damaged(
                    f"{name!r} must be int32 or float64, not {array.dtype}"
                )
            arrays[name.removeprefix(_TRANSFORM)] = array
    return arrays


def _take(
    state: Mapping[str, Any],
    name: str,
    dtype: np.dtype[Any] | None = None,
    shape: tuple[int, ...] | None = None,
) -> Array:
    """Return a finite, aligned, C-ordered copy in this processor's byte order."""
    if name not in state:
        raise archive.damaged(f"the array {name!r} is missing")
    stored = np.asarray(state[name])
    native = stored.dtype.newbyteorder("=")
    if dtype is not None and native != dtype:
        raise archive.damaged(f"{name!r} must be {dtype}, not {native}")
    if shape is not None and stored.shape != shape:
        raise archive.damaged(f"{name!r} must have shape {shape}, not {stored.shape}")
    array = stored.astype(native, order="C")
    if native.kind == "f" and not np.isfinite(array).all():
        raise archive.damaged(f"{name!r} has a value that is not finite")
    return array
