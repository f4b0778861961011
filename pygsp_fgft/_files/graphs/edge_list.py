"""Read an edge list: a line for each edge, with two vertices and perhaps a weight."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from ..._input.arrays import Array
from . import fields, text
from .attributes import Attributes
from .edges import Edges, adjacency
from .layout import Layout, detect
from .names import cleaned, resolve
from .options import Contents, Options
from .text import Block, shown
from .vocabulary import Vocabulary
from .weights import Weights, looks_numeric

_SAMPLE_LINES = 200
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read(path: Path, options: Options) -> Contents:
    attributes = Attributes(options.weight)
    with closing(text.blocks(path)) as blocks:
        prepared = ((n, attributes.replaced(words)) for n, words in map(_text, blocks))
        sample, head = _sample(prepared)
        if attributes.present and isinstance(options.weight, str):
            options = replace(options, weight=None)  # It named no column.
        layout = detect(sample, options)
        table = _Table(layout, options)
        for block in chain(head, prepared):
            table.add(block)
    attributes.finish()
    edges = table.edges()
    directed = table.is_directed() if options.directed is None else options.directed
    duplicates = options.duplicates or ("sum" if layout.multiple else None)
    return Contents(adjacency(edges, directed, duplicates), edges.names)


def _text(block: Block) -> Block:
    """Return the block, unless it is not text."""
    number, words = block
    if control := _CONTROL.search(words):
        line = number + words.count("\n", 0, control.start())
        raise ValueError(
            f"Line {line} has the control character {control[0]!r}: the file is "
            "damaged, or is not text. Save the edges as CSV."
        )
    return block


def _sample(blocks: Iterator[Block]) -> tuple[list[tuple[int, str]], list[Block]]:
    """Return the first lines, past any long preamble, and the blocks they came from."""
    sample: list[tuple[int, str]] = []
    head: list[Block] = []
    n_rows = 0
    for block in blocks:
        before = n_rows
        for number, line in text.lines(block):
            is_comment = fields.COMMENT.match(line)
            if not line.strip(',;|" \t') or is_comment and len(sample) > _SAMPLE_LINES:
                continue
            sample.append((number, line))
            n_rows += not is_comment
            if n_rows == _SAMPLE_LINES:
                return sample, [*head, block]
        if n_rows > before:
            head.append(block)
    return sample, head


class _Table:
    """The edges so far. Words become numbers a block at a time, to spare memory."""

    def __init__(self, layout: Layout, options: Options) -> None:
        self._layout, self._options = layout, options
        self._needed = [column for column in layout.columns if column is not None]
        self._vocabulary = Vocabulary()
        self._converter = Weights(options.decimal, layout.separator)
        self._weights: list[Array] = []
        self._lines: list[Array] = []
        self._kinds: dict[str, int] = {}  # The first line of each value under Type.
        self._tags: dict[str, int] = {}  # The first comment such as "#tag,other".

    def add(self, block: Block) -> None:
        lines, columns = self._split_at_once(block) or self._split_by_line(block)
        if not len(lines):
            return
        source, target, weight, kind = self._layout.columns
        ends = [""] * (2 * len(lines))
        ends[::2], ends[1::2] = columns[source], columns[target]
        if self._layout.bipartite:
            ends[::2] = [f"left {word}" for word in columns[source]]
            ends[1::2] = [f"right {word}" for word in columns[target]]
        self._vocabulary.add(ends)
        self._lines.append(lines)
        if weight is not None:
            self._weights.append(self._converter.convert(columns[weight], lines))
        if kind is not None:
            for word in set(columns[kind]):
                self._kinds.setdefault(word.lower(), lines[columns[kind].index(word)])

    def edges(self) -> Edges:
        self._converter.finish()
        if not self._lines:
            raise ValueError("It has no edges.")
        lines = _joined(self._lines)
        names, ends = resolve(self._vocabulary, lines, self._options.knows_vertices)
        self._confirm_guesses(names, ends)
        weights = _joined(self._weights) if self._weights else np.ones(len(lines))
        return Edges(names, ends[:, 0], ends[:, 1], weights, lines)

    def is_directed(self) -> bool:
        if len(self._kinds) > 1:
            raise ValueError(
                f"Line {sorted(self._kinds.values())[1]} has another Type than the "
                "edges above it. Pass directed=True or directed=False for all."
            )
        return self._layout.directed or "directed" in self._kinds

    def _split_at_once(self, block: Block) -> tuple[Array, list[list[str]]] | None:
        layout, (number, words) = self._layout, block
        if number < layout.first_line:
            return None
        columns = fields.split_regular(words, layout.separator, layout.width)
        if columns is None or any("" in columns[i] for i in self._needed):
            return None
        source = layout.columns.source
        if any(name in columns[source] for name in layout.header[source : source + 1]):
            return None
        return np.arange(number, number + len(columns[0]), dtype=np.uint32), columns

    def _split_by_line(self, block: Block) -> tuple[Array, list[list[str]]]:
        layout, numbers, rows = self._layout, [], []
        for number, line in text.lines(block):
            if fields.COMMENT.match(line):
                row = fields.split_or_whole(line, layout.separator)
                if len(row) == layout.width and re.match(r"[#%]\w", row[0]):
                    self._tags.setdefault(row[0][0], number)
            elif number >= layout.first_line:
                row = self._checked(number, line)
                if row and row != layout.header:  # Joined files repeat their header.
                    numbers.append(number)
                    rows.append(row)
        width = max(self._needed) + 1
        columns = [[row[i] for row in rows] for i in range(width)]
        return np.array(numbers, np.uint32), columns

    def _checked(self, number: int, line: str) -> list[str]:
        layout = self._layout
        try:
            row = fields.split(line, layout.separator)
        except csv.Error:
            raise ValueError(
                f"Line {number} has a quote that does not enclose one field: "
                f"{shown(line)}."
            ) from None
        if not row:
            return row
        if layout.separator != fields.SPACES and len(row) < layout.width:
            # The empty fields at the end count, where the line has their separators.
            written = min(layout.width, line.count(layout.separator) + 1)
            row += [""] * (written - len(row))
        # Between spaces, an empty field cannot be seen: the later ones would shift.
        least = layout.width if layout.separator == fields.SPACES else 0
        if not max(least, max(self._needed) + 1) <= len(row) <= layout.width:
            raise ValueError(
                f"Line {number} has {len(row)} field{'s' * (len(row) > 1)}, not "
                f"{layout.width}: {shown(line)}. Give every edge the same fields, put "
                "quotes around any that holds the separator, and start notes with #."
            )
        if not all(row[i] for i in self._needed):
            raise ValueError(
                f"Line {number} lacks a vertex or its weight: {shown(line)}."
            )
        return row

    def _confirm_guesses(self, names: Array, ends: Array) -> None:
        layout = self._layout
        if names.dtype != object:
            return
        known = set(names) if layout.skipped else set()
        for number, row in layout.skipped:
            words = [word for word in map(cleaned, row) if not looks_numeric(word)]
            if vertices := known.intersection(words):
                raise ValueError(
                    f"Line {number} is not a whole edge, yet names the vertex "
                    f"{min(vertices)!r}: {shown(layout.separator.join(row))}. Correct "
                    "it, start it with # if it is a title, or pass header=True "
                    "or header=False."
                )
        doubtful = layout.unproven and len(ends) > 1
        if doubtful and not np.isin(ends[1:], ends[0]).any():
            source, target = names[ends[0]]
            raise ValueError(
                f"Line {layout.first_line} may be a header or an edge: {source!r} and "
                f"{target!r} are on no other line. Pass header=True or header=False."
            )
        for mark, number in self._tags.items():
            if any(name.startswith(mark) for name in names):
                raise ValueError(
                    f"Line {number} may be a comment or an edge, since some vertices' "
                    f"names start with {mark}. Put quotes around such names."
                )


def _joined(pieces: list[Array]) -> Array:
    whole = np.concatenate(pieces)
    pieces.clear()
    return whole
