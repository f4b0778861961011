"""Give each of millions of words a number, in time that grows only as they do."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, count

import numpy as np

from ..._input.arrays import Array

_PLAIN_INTEGERS = re.compile(r"(?:[1-9][0-9]{0,17}\n|0\n)*")
# In one dictionary of a million names, every look-up would miss the cache. So words
# are dealt by their hash onto piles, and each pile later gets a small dictionary.
_PILES = 128  # The most that an int8 can number.
_CODES_A_CHUNK = 2**15  # So many stay in the cache.


class Vocabulary:
    """Collects words. A plain integer is its own code; others count down from -1."""

    def __init__(self) -> None:
        self._codes: list[Array] = []  # Until `finish`, a word has ~(its pile).
        self._piles: list[list[str]] = [[] for _ in range(_PILES)]

    def add(self, words: Sequence[str]) -> None:
        text = "\n".join(words) + "\n"
        if _PLAIN_INTEGERS.fullmatch(text):
            self._codes.append(np.fromstring(text, np.int64, sep="\n"))
            return
        hashes = np.fromiter(map(hash, words), np.int64, len(words))
        # A dictionary places a word by its hash's low bits, so a pile must mix those.
        piles = ((hashes >> 24) % _PILES).astype(np.int8)
        self._codes.append(~piles)
        dealt = np.array(words, object)[np.argsort(piles, kind="stable")].tolist()
        start = 0
        for pile, size in zip(self._piles, np.bincount(piles).tolist(), strict=False):
            if size:
                pile.append("\n".join(dealt[start : start + size]))
                start += size

    def finish(self) -> tuple[Array, Array, list[str]]:
        """Return the distinct codes, each word's position among them, and the words
        whose codes are -1, -2, and so on."""
        codes = np.concatenate(self._codes, dtype=np.int64)
        self._codes.clear()
        known: list[str] = []
        if any(self._piles):
            _undeal([_look_up(pile, known) for pile in self._piles], codes)
        return *_distinct(codes), known


def _look_up(pile: list[str], known: list[str]) -> Array:
    """Return the codes of a pile's words. Empty it, and add them to `known`."""
    code_of: dict[str, int] = defaultdict(count(~len(known), -1).__next__)
    words = chain.from_iterable(text.split("\n") for text in pile)
    found = np.fromiter(map(code_of.__getitem__, words), np.int32)
    known += code_of
    pile.clear()
    return found


def _undeal(found: list[Array], codes: Array) -> None:
    """Replace each ~(pile) in `codes` by the next of that pile's `found` codes."""
    for start in range(0, len(codes), _CODES_A_CHUNK):
        chunk = codes[start : start + _CODES_A_CHUNK]
        places = np.flatnonzero(chunk < 0)
        piles = (~chunk[places]).astype(np.int8)
        sizes = np.bincount(piles, minlength=_PILES)
        taken = [pile[:size] for pile, size in zip(found, sizes, strict=True)]
        found = [pile[size:] for pile, size in zip(found, sizes, strict=True)]
        chunk[places[np.argsort(piles, kind="stable")]] = np.concatenate(taken)


def _distinct(codes: Array) -> tuple[Array, Array]:
    """Do as numpy.unique does, without sorting where the codes lie close together."""
    low, high = int(codes.min()), int(codes.max())
    if high - low > 4 * len(codes):
        distinct, positions = np.unique(codes, return_inverse=True)
        return distinct, positions.astype(np.int32)
    codes -= low
    used = np.zeros(high - low + 1, bool)
    used[codes] = True
    return np.flatnonzero(used) + low, (np.cumsum(used, dtype=np.int32) - 1)[codes]
