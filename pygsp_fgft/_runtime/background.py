"""Library calls that Ctrl-C cannot break, moved off the caller's thread."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from .settings import serial_blas

T = TypeVar("T")
_POLL = 0.1  # Seconds.
_BRIEF = 2e8  # Steps of about a nanosecond that Ctrl-C can wait for.
STEPS_AN_ENTRY = 40  # Of a pass that copies or transposes a sparse matrix.


class Abandoned(Exception):
    """Ends a task whose result nobody waits for."""


class Background(Generic[T]):
    """Runs ``task(check)`` in a thread, from the entry of a ``with`` block.

    After the block, `check` raises. The task calls it between its steps, so that an
    interrupted build returns at once and its task ends by itself soon after.
    """

    def __init__(self, task: Callable[[Callable[[], None]], T]) -> None:
        self._task = task
        self._abandoned = False
        self._results: list[T] = []
        self._errors: list[Exception] = []
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Background[T]:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._abandoned = True

    def result(self, waiting: Callable[[], None] = lambda: None) -> T:
        """Return the task's result, calling `waiting` now and then until it comes."""
        while self._thread.is_alive():
            waiting()
            self._thread.join(_POLL)
        if self._errors:
            raise self._errors[0]
        return self._results[0]

    def _check(self) -> None:
        if self._abandoned:
            raise Abandoned

    def _run(self) -> None:
        try:
            with serial_blas():  # Some libraries keep a limit for each thread.
                self._results.append(self._task(self._check))
        except Exception as error:
            self._errors.append(error)


def patiently(call: Callable[[], T], steps: float) -> T:
    """Return ``call()``. If it takes many `steps`, Ctrl-C need not wait for its end."""
    if steps < _BRIEF:
        return call()
    with Background(lambda check: call()) as task:
        return task.result()
