"""A text file, gzipped or not and in any usual encoding, as blocks of whole lines."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Generator
from pathlib import Path
from typing import Any

from .limits import check_bytes

# Characters. A block's words then stay in the cache while they are converted.
_BLOCK = 2**16
_LONGEST_LINE = 2**24
_GZIP_MAGIC = b"\x1f\x8b"
_UNDECODED = re.compile("[\udc80-\udcff]")

Block = tuple[int, str]  # The number of its first line, and its text.


def is_gzipped(path: Path) -> bool:
    with open(path, "rb") as file:
        return file.read(2) == _GZIP_MAGIC


def check_unpacked_size(path: Path, max_bytes: float) -> None:
    """Unpack a gzip file and keep nothing, since the size it states may be false."""
    size = 0
    try:
        with gzip.open(path) as file:
            while piece := file.read(2**20):
                size += len(piece)
                check_bytes(size, max_bytes, "Unpacked, it")
    except (gzip.BadGzipFile, EOFError, zlib.error) as fault:
        raise ValueError(f"The gzip file is damaged or cut short ({fault}).") from None


def blocks(path: Path, whole_lines: bool = True) -> Generator[Block, None, None]:
    """Yield the text. Every line ends in one line feed, whatever the file has."""
    binary: Any = gzip.open(path) if is_gzipped(path) else open(path, "rb")  # noqa: SIM115
    with binary:
        encoding = _encoding(binary.read(4))
        binary.seek(0)
        # Bytes that are not UTF-8 are kept as they are, for `respelled`.
        errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
        file, number = io.TextIOWrapper(binary, encoding, errors), 1
        while block := file.read(_BLOCK):
            rest = file.readline(_LONGEST_LINE if whole_lines else -1)
            if whole_lines and len(rest) == _LONGEST_LINE:
                line = number + block.count("\n")
                raise ValueError(f"Line {line} is millions of characters long.")
            # Files that were joined have a byte-order mark each. DOS ends one with ^Z.
            block = (block + rest).replace("\ufeff", "").removesuffix("\x1a")
            block += "" if block.endswith("\n") else "\n"
            yield number, block
            number += block.count("\n")


def lines(block: Block) -> list[tuple[int, str]]:
    """Return the numbered lines of a block that are not blank."""
    numbered = enumerate(block[1].split("\n"), block[0])
    return [(number, line) for number, line in numbered if line.strip()]


def respelled(text: str, encoding: str = "cp1252") -> str:
    """Decode again what was not UTF-8. By default, take it for Windows' Western."""
    if text.isascii() or not _UNDECODED.search(text):
        return text
    data = text.encode("utf-8", "surrogateescape")
    try:
        return data.decode(encoding)
    except (UnicodeError, LookupError):
        return data.decode("latin-1")  # It has a letter for every byte.


def shown(text: str) -> str:
    """Quote a piece of the file for a message."""
    return repr(respelled(text[:60])) + "..." * (len(text) > 60)


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a byte-order mark, UTF-16 shows by the zero beside each ASCII character.
    zeros = tuple(byte == 0 for byte in start)
    unmarked = {(0, 1, 0, 1): "utf-16-le", (1, 0, 1, 0): "utf-16-be"}
    return unmarked.get(zeros, "utf-8-sig")  # type: ignore[arg-type]
