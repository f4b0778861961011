"""Threads that help with a kernel when they get a core, and sleep otherwise.

An OpenMP team ends each loop at a barrier, where it spins until every thread has
come. On a busy machine that is a wait for the scheduler, many times a build. A crew
waits only for a thread that has really taken a piece of the work.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from queue import SimpleQueue

# ``step(worker)`` does some pieces of a job that nobody else has taken, and tells
# whether any are left. Workers are numbered from 0, and so can own scratch memory.
Step = Callable[[int], bool]


class _Shift:
    """One helper's part in one job. Whoever holds `gate` first decides if it runs."""

    def __init__(self, step: Step) -> None:
        self.step: Step | None = step
        self.gate = threading.Lock()
        self.error: Exception | None = None

    def work(self, worker: int) -> None:
        if not self.gate.acquire(blocking=False):
            return
        try:
            while (step := self.step) and step(worker):
                pass
        except Exception as error:
            self.error = error
        finally:
            self.gate.release()


def _serve(shifts: SimpleQueue[_Shift | None], worker: int) -> None:
    while shift := shifts.get():
        shift.work(worker)


class Crew:
    """The calling thread and, inside a ``with`` block, up to `size` - 1 helpers."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._queues: list[SimpleQueue[_Shift | None]] = []

    def __enter__(self) -> Crew:
        for worker in range(1, self.size):
            shifts: SimpleQueue[_Shift | None] = SimpleQueue()
            helper = threading.Thread(target=_serve, args=(shifts, worker), daemon=True)
            try:
                helper.start()
            except RuntimeError:  # No more threads are to be had. Fewer will do.
                break
            self._queues.append(shifts)
        return self

    def __exit__(self, *exception: object) -> None:
        while self._queues:
            self._queues.pop().put(None)

    def run(self, step: Step) -> None:
        """Do a whole job. Ctrl-C is seen between two steps, and stops the helpers."""
        shifts = [_Shift(step) for _ in self._queues]
        try:
            for queue, shift in zip(self._queues, shifts, strict=True):
                queue.put(shift)
            while step(0):
                pass
            for shift in shifts:
                shift.gate.acquire()
                if shift.error:
                    raise shift.error
        finally:
            for shift in shifts:
                shift.step = None
