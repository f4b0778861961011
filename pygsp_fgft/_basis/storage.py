"""Reading a stored basis. Pickles name ``from_state`` here, so it can never move."""

from __future__ import annotations

import os

from .._files import archive
from .basis import ApproxBasis, from_state, to_state

__all__ = ["from_state", "load", "to_state"]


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
