"""Split the lines of an edge list into fields, and find what separates them."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Sequence

from .columns import names_both_ends
from .weights import looks_numeric

SPACES = " "  # As a separator, it stands for any run of spaces and tabs.
# A spreadsheet's #N/A or #REF! is a damaged row, not a comment.
COMMENT = re.compile(r"""\s*(?:"?[#%]\s|#(?!N/A|[A-Z/0]+[!?])|%|//)""")
_QUOTED = re.compile(r'"[^"]+"')
_LAST_COMMENT = re.compile(r"(?<=\s)(?:#|//)\s")


def split(line: str, separator: str) -> list[str]:
    """Return the fields without quotes, padding, or the empty ones at the end.

    Quotes that do not match raise csv.Error.
    """
    if "#" in line or "//" in line:
        comment = _LAST_COMMENT.search(line, line.rfind('"') + 1)
        line = line[: comment.start()] if comment else line
    if '"' not in line:
        fields = line.split(None if separator == SPACES else separator)
    else:
        if separator == SPACES:
            line = line.replace("\t", " ")
        else:
            line = re.sub(rf'" +(?={re.escape(separator)})', '"', line)
        rows = csv.reader(
            [line.strip(" ")], delimiter=separator, skipinitialspace=True, strict=True
        )
        fields = next(rows)
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def split_or_whole(line: str, separator: str) -> list[str]:
    """Split a line that may be a title, whose quotes need not match."""
    try:
        return split(line, separator)
    except csv.Error:
        return [line]


def split_regular(text: str, separator: str, width: int) -> list[list[str]] | None:
    """Return the columns of a block at once, or None if a line needs a closer look."""
    if "#" in text or "%" in text or "//" in text:
        return None
    if '"' in text:
        pieces = text.split('"')
        quoted, n_quoted = "".join(pieces[1::2]), len(pieces) // 2
        opened = text.count(separator + '"') + ("\n" + text).count('\n"')
        closed = text.count('"' + separator) + text.count('"\n')
        breaks = r"\s" if separator == SPACES else f"[\n{separator}]"
        if (
            not opened == closed == n_quoted
            or '""' in text
            or re.search(breaks, quoted)
        ):
            return None
        text = "".join(pieces)
    # With a mark for each line's end, one split shows whether all are equally wide.
    words = text.replace("\n", f"{separator}\0{separator}").split(
        None if separator == SPACES else separator
    )
    if separator != SPACES:
        words.pop()
    n_lines, step = text.count("\n"), width + 1
    if len(words) != n_lines * step or words[width::step].count("\0") != n_lines:
        return None
    columns = [words[i::step] for i in range(width)]
    padded = not text.isascii() or any(c in text for c in " \t" if c != separator)
    if padded and separator != SPACES:
        columns = [list(map(str.strip, column)) for column in columns]
    return columns


def find_separator(lines: Sequence[str]) -> str:
    """Return the separator of these lines. Titles come first, so later ones decide."""
    for line in lines[:3]:  # A header is the best witness: names may hold any sign.
        for mark in ";|,":
            if mark in lines[-1] and names_both_ends(split_or_whole(line, mark)):
                return mark
    lines = lines[len(lines) // 3 :]

    def most(test: Callable[[str], bool]) -> bool:
        return 2 * sum(map(test, lines)) >= len(lines)

    def splits(separator: str) -> bool:
        return most(
            lambda line: len(split_or_whole(_QUOTED.sub("x", line), separator)) > 1
        )

    if splits("\t") and not most(_pads_commas):
        return SPACES if most(_has_numbers_between_tabs_and_spaces) else "\t"
    for separator in ";|":
        if splits(separator):
            return separator
    return "," if splits(",") and not most(_has_only_decimal_commas) else SPACES


def _pads_commas(line: str) -> bool:
    return "\t" in line and line.count("\t") == len(re.findall("[,;]\t", line))


def _has_numbers_between_tabs_and_spaces(line: str) -> bool:
    words = line.split()
    return all(map(looks_numeric, words)) and words != split_or_whole(line, "\t")


def _has_only_decimal_commas(line: str) -> bool:
    fields = split_or_whole(line, SPACES)
    with_comma = [i for i, field in enumerate(fields) if "," in field]
    return bool(with_comma) and all(
        i >= 2 and re.fullmatch(r"[-+−]?[\d.]*,\d+([eE][-+]?\d+)?", fields[i])
        for i in with_comma
    )
