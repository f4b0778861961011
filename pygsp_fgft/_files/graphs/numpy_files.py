"""Read a matrix that NumPy or scipy.sparse.save_npz wrote. No pickle is loaded."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from scipy import sparse

from .limits import TooLargeError, check_bytes
from .matrices import check_indices, choose, contents_of
from .options import Contents, Options


def read_npy(path: Path, options: Options) -> Contents:
    with _blamed_on_the_file("array"):
        # Mapped, a shape that the file cannot hold is refused and not allocated.
        matrix = np.array(np.lib.format.open_memmap(path, mode="r"))
    return contents_of(matrix, 0, options)


def read_npz(path: Path, options: Options) -> Contents:
    with open(path, "rb") as file:
        with _blamed_on_the_file("archive"):
            is_zip = zipfile.is_zipfile(file)
        if not is_zip:
            raise ValueError("It is not an .npz file, or it is cut short.")
        with _blamed_on_the_file("archive"), zipfile.ZipFile(file) as archive:
            # zipfile never unpacks more than a member declares.
            size = sum(member.file_size for member in archive.infolist())
            check_bytes(size, options.max_bytes, "Unpacked, it")
            is_sparse = "format.npy" in archive.namelist()
        file.seek(0)
        if is_sparse:
            with _blamed_on_the_file("sparse matrix"):
                matrix = sparse.load_npz(file)
                check_indices(matrix)
        else:
            with _blamed_on_the_file("arrays"), np.load(file) as stored:
                arrays = {name: np.asarray(stored[name]) for name in stored}
            matrix = arrays[choose(arrays, options.variable)]
    return contents_of(matrix, 0, options)


@contextmanager
def _blamed_on_the_file(what: str) -> Iterator[None]:
    try:
        yield
    except (TooLargeError, PermissionError):
        raise
    except Exception as fault:  # zipfile, zlib, NumPy and SciPy each have their own.
        raise ValueError(
            f"It holds no valid {what} ({str(fault)[:200]}). Write a sparse matrix "
            "with scipy.sparse.save_npz, and a dense one with numpy.save. A saved "
            "basis is read by pygsp_fgft.load."
        ) from None
