"""Which columns of an edge list hold the two vertices and the weight."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from .options import Options
from .text import respelled

_THING = "(?:node|vertex|id|name|user|nodeid)"
_SOURCE = re.compile(f"{_THING}?(?:source|src|from|origin|start){_THING}?|{_THING}[1a]")
_TARGET = re.compile(
    f"{_THING}?(?:target|tgt|dst|dest|destination|to|end){_THING}?|{_THING}[2b]"
)
_WEIGHT = re.compile("(?:edge)?weights?|w")
_ROW_NUMBER = re.compile("|id|index|edge|edgeid|key|unnamed0")
_NO_WEIGHT = re.compile(
    f"{_ROW_NUMBER.pattern}|type|label|name|interaction|timeset|timestamp|unixts|date"
)


class Columns(NamedTuple):
    source: int
    target: int
    weight: int | None
    kind: int | None = None  # Gephi's column Type, which says Directed or Undirected.


def _find(pattern: re.Pattern[str], header: Sequence[str]) -> list[int]:
    plain = (re.sub(r"[\W_]", "", name.lower()) for name in header)
    return [i for i, name in enumerate(plain) if pattern.fullmatch(name)]


def names_both_ends(row: Sequence[str]) -> bool:
    """Tell whether a row has words such as source and target."""
    return bool(_find(_SOURCE, row) and _find(_TARGET, row))


def names_weight(row: Sequence[str]) -> bool:
    return bool(_find(_WEIGHT, row))


def choose(
    header: Sequence[str], rows: Sequence[Sequence[str]], line: int, options: Options
) -> Columns:
    """Choose by the options, else by the header, else by position.

    `header` may be empty. `rows` are some of the edges, and `line` is for messages.
    """
    width = max(len(header), *map(len, rows))
    used = [i for i in range(width) if any(i < len(row) and row[i] for row in rows)]
    weights = _named_weights(header)
    if options.weight is not None and options.weight is not False:
        weights = [_position(options.weight, header, width)]
    if options.columns is not None:
        ends = [_position(column, header, width) for column in options.columns]
    elif names_both_ends(header):
        ends = [_find(_SOURCE, header)[0], _find(_TARGET, header)[0]]
    else:
        ends = _first_two(header, [i for i in used if i not in weights], used, line)
        if set(ends) & set(weights):
            raise ValueError(
                f"Line {line} has one column beside the weight, and an edge needs two "
                "vertices. Add the other, or pass columns=(0, 1) if these are the two."
            )
    if ends[0] == ends[1]:
        raise ValueError("columns must name two different columns.")
    kinds = [
        i
        for i in _find(re.compile("type"), header)
        if [field.lower() for field in rows[0][i : i + 1]]
        in (["directed"], ["undirected"])
    ]
    weights = [i for i in weights if i not in ends]
    if options.weight is None and not weights:
        others = {*ends, *_find(_NO_WEIGHT, header)}
        weights = [i for i in used if i not in others]
        if header:  # A named column with no digit in it holds notes.
            weights = [i for i in weights if _has_digit(rows, i)]
        # A time may be how long an edge takes, or when it appeared.
        if len(weights) > 1 or set(weights) & set(
            _find(re.compile("time|year"), header)
        ):
            raise ValueError(
                f"Line {line} has {len(used)} columns, and it is not clear which is "
                "the weight. Pass weight=NAME, or its position from 0, or "
                "weight=False. If the file is an adjacency matrix, save it as .npy."
            )
    weight = weights[0] if weights and options.weight is not False else None
    return Columns(ends[0], ends[1], weight, kinds[0] if kinds else None)


def _named_weights(header: Sequence[str]) -> list[int]:
    """Return the columns named as weights. w is one in "u,v,w", but not in "v,w"."""
    weights = _find(_WEIGHT, header)
    v, w = (_find(re.compile(letter), header) for letter in "vw")
    if v and w == [v[0] + 1] and not _find(re.compile("u"), header):
        weights.remove(w[0])
    return weights


def _has_digit(rows: Sequence[Sequence[str]], column: int) -> bool:
    return any(re.search(r"\d", row[column]) for row in rows if column < len(row))


def _first_two(
    header: Sequence[str], free: list[int], used: list[int], line: int
) -> list[int]:
    if len(free) > 2 and free[0] in _find(_ROW_NUMBER, header):
        if header[free[0]]:
            raise ValueError(
                f"Line {line} starts with the column {header[free[0]]!r}, which may "
                "number the edges or name a vertex. Pass columns=(source, target)."
            )
        return free[1:3]  # pandas and R write their row numbers under no name.
    if len(used) < 2:
        raise ValueError(
            f"Line {line} has one column, and an edge needs two vertices. Separate "
            "them with a comma, a semicolon, a tab, a bar or spaces."
        )
    return (free if len(free) >= 2 else used)[:2]


def _position(column: str | int, header: Sequence[str], width: int) -> int:
    names = list(map(respelled, header))
    if isinstance(column, str):
        if column not in names:
            known = f"Its columns are {names}." if names else "It has no header."
            raise ValueError(f"It has no column {column!r}. {known}")
        return names.index(column)
    if column >= width:
        raise ValueError(
            f"It has no column {column}: they count from 0 to {width - 1}."
        )
    return int(column)
