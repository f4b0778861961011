"""Read an adjacency matrix from a file, for the command line."""

from __future__ import annotations

import codecs
import io
import re
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
from scipy import sparse

from .._runtime.machine import require_memory

# Less than any graph takes, so that only a hopeless size is refused here.
_BYTES_PER_VERTEX = 200
_BANNER = re.compile(
    r"%*\s*matrixmarket\s+matrix\s+(coordinate|array)\s+(\w+)\s+([\w-]+)", re.IGNORECASE
)
_INDEX = r"\d{1,18}"
_VALUES = {
    "real": r"-?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf|infinity)",
    "integer": r"-?\d{1,18}",
    "pattern": "",
}


def read_adjacency(path: Path) -> sparse.csr_matrix:
    """Return the square, finite float64 matrix in a .mtx or .npz file.

    A file that holds none raises ValueError, with the cause.
    """
    readers = {".mtx": _read_mtx, ".npz": _read_npz}
    if path.suffix.lower() not in readers:
        raise ValueError(
            "Its name must end in .mtx (Matrix Market) or .npz (scipy.sparse.save_npz)."
        )
    if path.stat().st_size == 0:
        raise ValueError("The file is empty.")
    matrix = readers[path.suffix.lower()](path)
    _check_shape(matrix.shape)
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"Weights must be real numbers, not {matrix.dtype}.")
    adjacency = sparse.csr_matrix(matrix.astype(np.float64))
    if not np.isfinite(adjacency.data).all():
        raise ValueError("A weight is NaN or infinite. Remove or replace it.")
    adjacency.eliminate_zeros()
    return adjacency


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
        raise ValueError(
            f"An adjacency matrix must be square and not empty, got shape {shape}."
        )
    require_memory(
        _BYTES_PER_VERTEX * shape[0],
        f"A graph of {shape[0]:,} vertices",
        "Check the size that the file declares.",
    )


def _read_npz(path: Path) -> Any:
    if not zipfile.is_zipfile(path):
        raise ValueError("It is not an .npz file, or it is cut short.")
    try:
        matrix = sparse.load_npz(path)
        # load_npz trusts the indices, and SciPy's own loops would crash on bad ones.
        if hasattr(matrix, "indptr"):
            if np.any(matrix.indptr[1:] < matrix.indptr[:-1]):
                raise ValueError("its index pointers decrease")
            matrix.check_format(full_check=True)
    except Exception as fault:  # zipfile, zlib, NumPy and SciPy each have their own.
        raise ValueError(
            f"It holds no valid sparse matrix ({fault}). Write the adjacency matrix "
            "with scipy.sparse.save_npz. A saved basis is read by pygsp_fgft.load."
        ) from None
    return matrix


def _read_mtx(path: Path) -> Any:
    """Check every line first: mmread takes "0,5" for 0, and skips extra columns."""
    lines = _lines(path.read_bytes())
    first = lines[0][1] if lines else ""
    banner = _BANNER.fullmatch(first)
    if banner is None:
        raise ValueError(
            "It must start with a Matrix Market banner, such as "
            f"'%%MatrixMarket matrix coordinate real symmetric', not {first[:80]!r}."
        )
    layout, field, symmetry = banner.groups()
    field = "real" if field == "double" else field
    if field not in _VALUES or (layout, field) == ("array", "pattern"):
        raise ValueError(f"Weights must be real or integer, not {field}.")
    if symmetry not in ("general", "symmetric"):
        raise ValueError(f"The matrix must be general or symmetric, not {symmetry}.")
    body = [line for line in lines[1:] if not line[1].startswith("%")]
    if not body:
        raise ValueError("It ends before the line that gives the matrix's size.")
    _check_body(body, layout, field, symmetry)

    header = f"%%MatrixMarket matrix {layout} {field} {symmetry}"
    text = "\n".join([header, *(line for _, line in body), ""])
    matrix = scipy.io.mmread(io.BytesIO(text.encode("ascii")))
    if layout == "coordinate":
        _refuse_repeats(matrix)
    return matrix


def _lines(data: bytes) -> list[tuple[int, str]]:
    """Return the numbered lines that are not blank, in one spelling."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:
        encoding = "utf-8-sig"  # Only comments can tell other code pages from it.
    text = data.decode(encoding, "replace").lower().removesuffix("\x1a")
    text = re.sub(r"(?<=\s)\+(?=[\d.])", "", text)
    lines = (" ".join(line.split()) for line in io.StringIO(text, newline=None))
    return [(number, line) for number, line in enumerate(lines, 1) if line]


def _check_body(
    body: list[tuple[int, str]], layout: str, field: str, symmetry: str
) -> None:
    (number, line), entries = body[0], body[1:]
    coordinate = layout == "coordinate"
    names = ["rows", "columns", "entries"][: 3 if coordinate else 2]
    if not re.fullmatch(" ".join([_INDEX] * len(names)), line, re.ASCII):
        raise ValueError(f"Line {number} must be '{' '.join(names)}': {line[:60]!r}.")
    n, n_columns, *declared = map(int, line.split())
    _check_shape((n, n_columns))

    indices = [f"({_INDEX})"] * 2 if coordinate else []
    entry = re.compile(" ".join([*indices, _VALUES[field]]).strip(), re.ASCII)
    for number, line in entries:
        match = entry.fullmatch(line)
        if match is None:
            form = "row column " * coordinate + "weight" * (field != "pattern")
            raise ValueError(
                f"Line {number} must be '{form.strip()}' as the banner says "
                f"({field}), with spaces between the numbers and no commas: "
                f"{line[:60]!r}."
            )
        if coordinate and not (1 <= int(match[1]) <= n and 1 <= int(match[2]) <= n):
            raise ValueError(
                f"Line {number} names a vertex outside 1 to {n}: {line!r}. "
                "Matrix Market counts from 1."
            )
    if not coordinate:
        declared = [n * n if symmetry == "general" else n * (n + 1) // 2]
    if len(entries) != declared[0]:
        raise ValueError(
            f"It declares {declared[0]:,} entries and holds {len(entries):,}. "
            "It is cut short, or its size line is wrong."
        )


def _refuse_repeats(matrix: Any) -> None:
    """SciPy would add them up, and so double an edge that is listed both ways."""
    counts = sparse.coo_matrix(
        (np.ones(matrix.nnz), (matrix.row, matrix.col)), matrix.shape
    )
    rows, columns = (counts.tocsr() > 1).nonzero()
    if len(rows):
        raise ValueError(
            f"The entry {rows[0] + 1} {columns[0] + 1} is given twice. List each "
            "once; a symmetric file lists an edge in one direction only."
        )
