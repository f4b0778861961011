"""The threads and the progress bar of one long job."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from .progress import Progress

T = TypeVar("T")
R = TypeVar("R")
_POLL = 0.1  # Seconds.


class Job:
    """Runs library calls side by side, and keeps the user informed.

    `check` is called at each poll, and may raise to end the job.
    """

    def __init__(
        self,
        n_threads: int,
        progress: Progress | None = None,
        check: Callable[[], None] = lambda: None,
    ) -> None:
        self.n_threads = n_threads
        self._progress, self._check = progress, check
        self._state: tuple[str, int, int | None] = ("Working", 0, None)

    def report(self, stage: str, done: int = 0, total: int | None = None) -> None:
        """Show that `done` steps of a stage are complete."""
        self.note(stage, done, total)
        self.poll()

    def note(self, stage: str, done: int, total: int | None) -> None:
        """Do the same from a task's thread. The next poll shows it."""
        self._state = stage, done, total

    def poll(self) -> None:
        """Keep the bar alive in the middle of a step."""
        self._check()
        if self._progress is not None:
            self._progress.report(*self._state)

    def map(self, task: Callable[[T], R], items: Iterable[T], long: bool) -> list[R]:
        """Return the task's results in order. Only `long` work repays threads.

        Tasks must release the GIL. On Ctrl-C, those under way end by themselves.
        """
        if not long:
            return [task(item) for item in items]
        pool = ThreadPoolExecutor(self.n_threads)
        try:
            futures = [pool.submit(task, item) for item in items]
            for future in futures:
                while not wait([future], _POLL).done:
                    self.poll()
            return [future.result() for future in futures]
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
