"""Work out from its first lines how an edge list is laid out."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from . import columns, fields
from .options import Options
from .weights import looks_numeric

_MOST_TITLES = 20
_MISSING = re.compile(r"|n/?a|nan|null|none|[-+]?inf(inity)?|[-?]|#.*", re.IGNORECASE)
_ZERO = re.compile(r"0[.,0e+]*")
_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+(\w+)")
_SNAP = re.compile(r"[#%]\s*(un)?directed\b", re.IGNORECASE)
_SEPARATOR_HINT = re.compile(r'"?sep=([,;|\t])"?')  # Excel's.

Row = tuple[int, list[str]]  # A line's number, and its fields.


class Layout(NamedTuple):
    separator: str
    first_line: int  # Of the edges.
    width: int
    header: list[str]
    columns: columns.Columns
    directed: bool  # What the comments say.
    bipartite: bool  # The two columns number their vertices separately.
    multiple: bool  # An edge that is listed again adds to its weight.
    # Guesses that only the whole file can confirm: no name in a skipped row is a
    # vertex, and some name in an unproven first edge comes again.
    skipped: list[Row]
    unproven: bool


def detect(lines: Sequence[tuple[int, str]], options: Options) -> Layout:
    comments = [line.strip() for _, line in lines if fields.COMMENT.match(line)]
    body = [(n, line) for n, line in lines if not fields.COMMENT.match(line)]
    hint = _SEPARATOR_HINT.fullmatch(body[0][1].strip(" ")) if body else None
    body = body[1:] if hint else body
    separator = hint[1] if hint else fields.find_separator([line for _, line in body])
    rows = [(n, fields.split_or_whole(line, separator)) for n, line in body]
    rows = [row for row in rows if row[1]]
    if not rows:
        raise ValueError("It has no edges: every line is blank or a comment.")

    start, header, guessed = _first_edge([row for _, row in rows], options.header)
    if start == len(rows):
        raise ValueError(f"It has no edges after the header on line {rows[-1][0]}.")
    edges = [row for _, row in rows[start:]]
    width = len(header) or _usual_width(edges)
    line = rows[start - bool(header)][0]
    unproven = guessed and not header and not any(map(looks_numeric, edges[0]))
    header = header or _commented_header(comments, separator, width)
    konect = next(filter(None, map(_KONECT.match, comments)), None)
    snap = next(filter(None, map(_SNAP.match, comments)), None)
    if konect and not header:
        header = ["source", "target", "weight", "timestamp"][:width]
    if options.weight is None:
        _refuse_a_matrix(header, edges, line)
    regular = [row for row in edges if len(row) <= width] or [edges[0][:width]]
    return Layout(
        separator,
        first_line=rows[start][0],
        width=width,
        header=header,
        columns=columns.choose(header, regular, line, options),
        directed=konect[1] == "asym" if konect else bool(snap and not snap[1]),
        bipartite=bool(konect and konect[1] == "bip"),
        multiple=bool(konect and re.match("positive|multi|dynamic", konect[2])),
        skipped=rows[:start] if guessed else [],
        unproven=unproven and not (header or snap),
    )


def _usual_width(rows: list[list[str]]) -> int:
    """Return the commonest number of fields. Of equals, the larger is no title's."""
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def _first_edge(
    rows: list[list[str]], has_header: bool | None
) -> tuple[int, list[str], bool]:
    """Return the first edge's row, the header if any, and whether that is a guess."""
    if has_header is False:
        return 0, [], False
    later = rows[len(rows) // 2 :]
    width = _usual_width(later)
    later = [row for row in later if len(row) == width]
    numeric = [
        i
        for i in range(width)
        if 2 * sum(looks_numeric(row[i]) for row in later) >= len(later)
    ]

    def is_edge(row: list[str]) -> bool:
        return len(row) == width and all(looks_numeric(row[i]) for i in numeric)

    def is_header(row: list[str]) -> bool:
        # The first column's name may be empty, above row numbers.
        named = [row[i] for i in numeric if i or row[0]] if len(row) == width else []
        return bool(named) and not any(
            looks_numeric(name) or _MISSING.fullmatch(name) for name in named
        )

    top = rows[:_MOST_TITLES]
    for i, row in enumerate(top):
        # Node1 and Node2 are also what people call vertices.
        if columns.names_both_ends(row) and not any(map(looks_numeric, row)):
            others = {field for other in rows if other != row for field in other}
            if len(others.intersection(filter(None, row))) < 1 + (
                len(row) > 2 or i > 0
            ):
                return i + 1, row, False
        if columns.names_weight(row) and is_header(row):
            return i + 1, row, False
        if len(numeric) > 1 and is_edge(row):
            break
    start = next((i for i, row in enumerate(top) if is_edge(row)), 0)
    if start and is_header(rows[start - 1]):
        return start, rows[start - 1], not has_header
    if has_header:
        start = next((i for i, row in enumerate(top) if len(row) == width), 0)
        return start + 1, rows[start], False
    # With no header below it, a row that starts as an edge does is a damaged edge.
    for i, row in enumerate(rows[:start]):
        if looks_numeric(row[0]) or len(row) == width and any(map(looks_numeric, row)):
            return i, [], True
        named = not numeric or numeric[0] > 1
        if named and 1 < len(row) <= width:  # It may be an edge that lacks its weight.
            return i, [], True
    return start, [], True


def _commented_header(comments: list[str], separator: str, width: int) -> list[str]:
    """SNAP and numpy.savetxt put the header in a comment."""
    for comment in comments:
        row = fields.split_or_whole(comment.lstrip("#%/ "), separator)
        if len(row) == width and columns.names_both_ends(row):
            return row
    return []


def _refuse_a_matrix(header: list[str], rows: list[list[str]], line: int) -> None:
    """Wider matrices are stopped by their many columns, but not one of three."""
    if header:
        doubtful = len(rows) > 1 and header[1:] == [row[0] for row in rows]
    else:
        mirrored = len(rows) == 3 and rows == list(map(list, zip(*rows, strict=False)))
        doubtful = mirrored and all(_ZERO.fullmatch(rows[i][i]) for i in range(3))
    if doubtful:
        raise ValueError(
            f"Line {line} starts what may be an adjacency "
            "matrix. If it is, save it as .npy. If these are edges, pass weight=COLUMN."
        )
