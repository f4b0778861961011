"""The dictionaries with which NetworkX's write_edgelist ends each line."""

from __future__ import annotations

import re

_DICTIONARY = re.compile(r"(?<= )\{(?:'[^{}\n]*)?\}(?=[ \t]*$)", re.MULTILINE)


class Attributes:
    """Puts each edge's weight in the place of its dictionary. The default is 1."""

    def __init__(self, weight: str | int | None) -> None:
        self._asked = weight if isinstance(weight, str) else None
        key = re.escape(self._asked or "weight")
        self._entry = re.compile(rf"'{key}': (?:np\.\w+\()?([^,)}}]+)")
        self.present = self._found = False

    def replaced(self, text: str) -> str:
        return _DICTIONARY.sub(self._weight_in, text) if "{" in text else text

    def finish(self) -> None:
        if self.present and self._asked and not self._found:
            raise ValueError(f"No edge has the attribute {self._asked!r}.")

    def _weight_in(self, dictionary: re.Match[str]) -> str:
        entry = self._entry.search(dictionary[0])
        self.present, self._found = True, self._found or entry is not None
        return entry[1] if entry else "1"
