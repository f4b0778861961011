"""Read a Matrix Market file.

scipy.io.mmread takes "0,5" for 0, skips extra columns, and adds up repeated entries.
So every line is checked here, after which its numbers are plain to read.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..._input.arrays import Array
from . import text
from .edges import Edges, adjacency, keys_of
from .limits import check_shape
from .matrices import contents_of
from .options import Contents, Options
from .text import Block, shown

_BANNER = re.compile(r"%* ?matrixmarket matrix (coordinate|array) ([\w-]+) ([\w-]+)")
_INDEX = "[0-9]{1,18}"
_VALUES = {
    "real": r"-?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?|nan|inf|infinity)",
    "integer": "-?[0-9]{1,19}",
    "unsigned-integer": "[0-9]{1,20}",
    "pattern": "",
}


def read(path: Path, options: Options) -> Contents:
    with closing(text.blocks(path)) as blocks:
        banner, size, rest = _head(blocks)
        layout, field, symmetric = _parse_banner(banner)
        coordinate = layout == "coordinate"
        n, declared = _parse_size(size, coordinate, symmetric, options)
        pieces = [
            _checked(*_entries(block, coordinate, field), n, coordinate, field)
            for block in chain([rest], blocks)
        ]
    lines, rows, columns, weights = map(np.concatenate, zip(*pieces, strict=True))
    del pieces
    if len(lines) != declared:
        raise ValueError(
            f"Line {size[0]} declares {declared:,} entries and holds {len(lines):,}. "
            "The file is cut short, or that line is wrong."
        )
    if not coordinate:
        return contents_of(_from_columns(weights, n, symmetric), 1, options)
    edges = Edges(np.arange(1, n + 1), rows, columns, weights, lines)
    if options.duplicates is None:
        _refuse_repeats(edges, symmetric)
    directed = not symmetric and (options.directed is None or options.directed)
    return contents_of(
        adjacency(edges, directed, options.duplicates), 1, options, settled=not directed
    )


def _plain(line: str) -> str:
    """Return a line in lower case, with single spaces and no plus sign."""
    return re.sub(r"(?<!\S)\+(?=[\d.])", "", " ".join(line.lower().split()))


def _head(blocks: Iterator[Block]) -> tuple[tuple[int, str], tuple[int, str], Block]:
    """Return the banner's line, the size's line, and the rest of the last block."""
    banner = None
    for block in blocks:
        for number, line in text.lines(block):
            if banner is None:
                banner = number, _plain(line)
                _parse_banner(banner)
            elif not line.lstrip().startswith("%"):
                rest = block[1].split("\n", number - block[0] + 1)[-1]
                return banner, (number, _plain(line)), (number + 1, rest)
    _parse_banner(banner or (1, ""))
    raise ValueError("It ends before the line that gives the matrix's size.")


def _parse_banner(banner: tuple[int, str]) -> tuple[str, str, bool]:
    number, line = banner
    match = _BANNER.fullmatch(line)
    if match is None:
        raise ValueError(
            f"Line {number} must be a Matrix Market banner, such as "
            f"'%%MatrixMarket matrix coordinate real symmetric', not {shown(line)}."
        )
    layout, field, symmetry = match.groups()
    field = "real" if field == "double" else field
    if field not in _VALUES or (layout, field) == ("array", "pattern"):
        raise ValueError(
            f"Line {number}: weights must be real or integer, not {field}."
        )
    if symmetry not in ("general", "symmetric"):
        raise ValueError(
            f"Line {number}: the matrix must be general or symmetric, not {symmetry}."
        )
    return layout, field, symmetry == "symmetric"


def _parse_size(
    size: tuple[int, str], coordinate: bool, symmetric: bool, options: Options
) -> tuple[int, int]:
    """Return the number of vertices, and that of the entries to come."""
    number, line = size
    names = ["rows", "columns", "entries"][: 3 if coordinate else 2]
    if not re.fullmatch(" ".join([_INDEX] * len(names)), line):
        raise ValueError(f"Line {number} must be '{' '.join(names)}': {shown(line)}.")
    n, n_columns, *declared = map(int, line.split())
    check_shape((n, n_columns), options.max_bytes)
    return n, declared[0] if coordinate else n * (n + 1) // 2 if symmetric else n * n


def _entries(block: Block, coordinate: bool, field: str) -> tuple[Array, Array]:
    """Return the numbers of a block's lines, and a row of values for each."""
    parts = [_INDEX] * 2 * coordinate + [_VALUES[field]] * (field != "pattern")
    entry = " ".join(parts)
    words = block[1].lower()
    if re.fullmatch(f"(?:{entry}\n)*", words):
        lines = np.arange(block[0], block[0] + words.count("\n"), dtype=np.uint32)
    else:
        kept = [(number, _plain(line)) for number, line in text.lines(block)]
        kept = [(number, line) for number, line in kept if not line.startswith("%")]
        is_entry = re.compile(entry).fullmatch
        for number, line in kept:
            if not is_entry(line):
                form = "row column " * coordinate + "weight" * (field != "pattern")
                raise ValueError(
                    f"Line {number} must be '{form.strip()}' as the banner says "
                    f"({field}), with spaces between the numbers and no commas: "
                    f"{shown(line)}."
                )
        lines = np.array([number for number, _ in kept], np.uint32)
        words = "\n".join(line for _, line in kept)
    values = np.fromiter(map(float, words.split()), np.float64)
    return lines, values.reshape(len(lines), len(parts))


def _checked(
    lines: Array, entries: Array, n: int, coordinate: bool, field: str
) -> tuple[Array, Array, Array, Array]:
    """Return the lines, the rows and columns from 0 (if any), and the weights."""
    weights = np.ones(len(lines)) if field == "pattern" else entries[:, -1].copy()
    if len(bad := lines[~np.isfinite(weights)]):
        raise ValueError(f"Line {bad[0]} has a weight that is NaN or infinite.")
    ends = entries[:, :2] if coordinate else np.empty((0, 2))
    if len(outside := np.flatnonzero(((ends < 1) | (ends > n)).any(axis=1))):
        raise ValueError(
            f"Line {lines[outside[0]]} names a vertex outside 1 to {n}. "
            "Matrix Market counts from 1."
        )
    rows, columns = ends.T.astype(np.int32) - 1
    return lines, rows, columns, weights


def _from_columns(values: Array, n: int, symmetric: bool) -> Any:
    """The array layout lists column after column, from the diagonal if symmetric."""
    if not symmetric:
        return values.reshape(n, n).T
    upper = sparse.csr_matrix((values, np.triu_indices(n)), (n, n))
    return upper + sparse.triu(upper, 1).T


def _refuse_repeats(edges: Edges, symmetric: bool) -> None:
    """Some programs would add them up, and others keep one."""
    keys = keys_of(edges, directed=not symmetric)
    ordered = np.sort(keys)
    if len(repeats := ordered[1:][ordered[1:] == ordered[:-1]]):
        assert edges.lines is not None
        first, second = edges.lines[keys == repeats[0]][:2]
        row, column = divmod(int(repeats[0]), len(edges.names))
        raise ValueError(
            f"Line {first} and line {second}: the entry {row + 1} {column + 1} is "
            "given twice. List each once; a symmetric file lists an edge in one "
            "direction only. To merge them, pass duplicates='sum' (or mean, min, max)."
        )
