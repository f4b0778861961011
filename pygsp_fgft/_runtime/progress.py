"""A progress bar that appears only when a build takes more than a moment."""

from __future__ import annotations

import sys
import time
from typing import Any

_MOMENT = 1.0  # Seconds.


def _is_watched() -> bool:
    """Tell whether a person is likely to see the standard error stream."""
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return bool(getattr(sys.stderr, "isatty", bool)())


class Progress:
    """One bar for all stages of a build. `shown=None` decides by itself."""

    def __init__(self, shown: bool | None) -> None:
        wanted = _is_watched() if shown is None else shown
        delay = 0.0 if shown else _MOMENT
        self._due = time.monotonic() + delay if wanted else float("inf")
        self._keep = bool(shown)
        self._bar: Any = None
        self._stage = ""

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def report(self, stage: str, done: int = 0, total: int | None = None) -> None:
        """Show that `done` steps of a stage are complete."""
        if time.monotonic() < self._due:
            return
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(
                desc=stage, total=total, initial=done, leave=self._keep, miniters=0
            )
        elif stage != self._stage or done < self._bar.n:
            self._bar.set_description_str(stage, refresh=False)
            self._bar.total = total
            self._bar.reset()
        self._stage = stage
        self._bar.update(done - self._bar.n)
