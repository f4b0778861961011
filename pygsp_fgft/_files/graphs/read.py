"""The public function, and the choice of a file's format."""

from __future__ import annotations

import os
import re
import stat
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from pygsp.graphs import Graph

from . import edge_list, markup, matlab, matrix_market, names, numpy_files, text
from .limits import MAX_BYTES, TooLargeError, check_bytes
from .options import Contents, Options

Reader = Callable[[Path, Options], Contents]

_BINARY = {
    ".npz": numpy_files.read_npz,
    ".npy": numpy_files.read_npy,
    ".mat": matlab.read,
}
_TEXT = {
    ".mtx": matrix_market.read,
    ".graphml": markup.read_graphml,
    ".gml": markup.read_gml,
}
# How each text format starts, for files under another name.
_OPENINGS = {
    r"\A\s*%*\s*matrixmarket\s": matrix_market.read,
    r"<graphml[\s>]": markup.read_graphml,
    r"(?m)^graph\s*\[": markup.read_gml,
}
# Formats that are not read. Some of them could pass for an edge list.
_OTHERS = re.compile(
    r"\.(xls[xmb]?|ods|json|gexf|net|paj|dot|gv|graph|metis|gr|adjlist|parquet|"
    r"g?pickle|pkl|h5|hdf5|zip|tar|tgz|bz2|xz|7z)"
)
# The options that only some formats have.
_TAKEN_BY = {
    "columns": (edge_list.read,),
    "header": (edge_list.read,),
    "decimal": (edge_list.read,),
    "weight": (edge_list.read, markup.read_graphml, markup.read_gml),
    "variable": (matlab.read, numpy_files.read_npz),
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    directed: bool | None = None,
    vertices: Iterable[Any] | None = None,
    weight: str | int | None = None,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    variable: str | None = None,
    lap_type: str = "combinatorial",
    max_bytes: float = MAX_BYTES,
) -> Graph:
    """Read a PyGSP graph from a file, and keep the names of its vertices.

    Most files need no option. Where a file can be read in two ways, the error names
    the line, and the option that decides.

    Parameters
    ----------
    path : str or path-like
        An edge list under any name, or a ``.mtx``, ``.mat``, ``.npy``, ``.npz``,
        ``.graphml`` or ``.gml`` file. Text may be gzipped. The last two need NetworkX.
    directed : bool, optional
        By default, an edge list is undirected unless it says otherwise, and a matrix
        is taken as it is. With False, each edge goes both ways at its full weight.
    vertices : sequence of names, optional
        All the vertices, in the order of your signals' rows. Those that the file
        lacks get no edge. By default, the names in an edge list are sorted, and the
        other formats keep their order.
    weight : str, int or False, optional
        The column or attribute that holds the weights. Columns count from 0. False
        gives every edge the weight 1.
    columns : pair of str or int, optional
        The columns of an edge list that hold the source and the target.
    header : bool, optional
        Whether a row of column names comes before the edges.
    decimal : {'.', ','}, optional
        The decimal mark of an edge list's weights. The other may group thousands.
    duplicates : {'sum', 'mean', 'min', 'max'}, optional
        How to merge an edge that is listed more than once. By default it counts once
        if its weights agree, and is refused if they differ.
    variable : str, optional
        The matrix to take from a ``.mat`` or ``.npz`` file, such as ``'G.W'``.
    lap_type : {'combinatorial', 'normalized'}
        The Laplacian, as in PyGSP.
    max_bytes : float
        The largest file to accept, after unpacking. By default, 1 GB.

    Returns
    -------
    pygsp.graphs.Graph
        Its array ``vertex_names`` gives the file's name for each vertex: integers if
        all are, and otherwise strings.

    Raises
    ------
    ValueError
        If the file is damaged, ambiguous or too large.
    OSError
        If it cannot be opened.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "rail.csv")
    ...     _ = path.write_text("from;to;weight\\nNice;Lyon;0,5\\nLyon;Paris;2\\n")
    ...     G = read_graph(path)
    >>> G.vertex_names.tolist()
    ['Lyon', 'Nice', 'Paris']
    >>> G.W.toarray()[0].tolist()
    [0.0, 0.5, 2.0]
    """
    path = Path(path)
    if lap_type not in ("combinatorial", "normalized"):
        raise ValueError(
            f"lap_type must be 'combinatorial' or 'normalized', got {lap_type!r}."
        )
    wanted = None if vertices is None else names.listed(vertices)
    options = Options(
        directed=directed,
        weight=weight,
        columns=columns,
        header=header,
        decimal=decimal,
        duplicates=duplicates,
        variable=variable,
        max_bytes=max_bytes,
        knows_vertices=wanted is not None,
    )
    try:
        contents = _read(path, options)
        if wanted is not None:
            contents = names.in_order(contents, wanted)
    except ValueError as fault:
        kind = TooLargeError if isinstance(fault, TooLargeError) else ValueError
        raise kind(f"Cannot read {path}. {fault}") from None
    graph = Graph(contents.adjacency, lap_type=lap_type, coords=contents.coords)
    graph.vertex_names = contents.names
    return graph


def _read(path: Path, options: Options) -> Contents:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):  # Opening a pipe could wait for ever.
        raise ValueError("It is not a regular file.")
    if status.st_size == 0:
        raise ValueError("The file is empty.")
    check_bytes(status.st_size, options.max_bytes)
    reader = _reader_of(path, options)
    for name, readers in _TAKEN_BY.items():
        value = getattr(options, name)
        unweighted = name == "weight" and value is False
        if value is not None and not unweighted and reader not in readers:
            raise ValueError(f"The option {name} does not apply to its format.")
    contents = reader(path, options)
    with np.errstate(over="ignore", invalid="ignore"):
        if not np.isfinite(contents.adjacency.data.sum()):
            raise ValueError("The sum of its weights overflows. Scale them down.")
    return contents


def _reader_of(path: Path, options: Options) -> Reader:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if _OTHERS.fullmatch(suffix):
        raise _unknown(suffix)
    if text.is_gzipped(path):
        if suffix in _BINARY:
            raise ValueError(f"A gzipped {suffix} file is not read. Unpack it first.")
        text.check_unpacked_size(path, options.max_bytes)
    if reader := _BINARY.get(suffix) or _TEXT.get(suffix):
        return reader
    with closing(text.blocks(path, whole_lines=suffix != ".xml")) as blocks:
        start = next(blocks, (1, ""))[1][:4096].lower().lstrip()
    for opening, reader in _OPENINGS.items():
        if re.search(opening, start):
            return reader
    if suffix == ".xml":
        raise _unknown(suffix)
    return edge_list.read


def _unknown(suffix: str) -> ValueError:
    return ValueError(
        f"This kind of {suffix} file is not read. Unpack it if it is an archive, or "
        "save the graph as an edge list (.csv), .graphml, .gml, .mtx (Matrix Market), "
        ".mat, .npy or .npz."
    )
