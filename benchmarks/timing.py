"""Times on a machine where other work comes and goes."""

from __future__ import annotations

import os
import platform
import timeit
from collections.abc import Callable, Sequence
from pathlib import Path

from pygsp_fgft._kernels import cpu

_BATCH_SECONDS = 0.01


def best_seconds(call: Callable[[], object], batches: int = 9) -> float:
    """Return the mean time in the fastest batch, which other work disturbs least."""
    call()
    size = max(1, int(_BATCH_SECONDS / timeit.timeit(call, number=1)))
    return min(timeit.repeat(call, number=size, repeat=batches)) / size


def in_turns(
    calls: Sequence[Callable[[], object]], turns: int, seconds: float = 0.3
) -> list[float]:
    """Return each call's best time. They take turns, so that load falls on all alike.

    A turn lasts `seconds`, which outlasts the spinning of the previous one's threads.
    """
    sizes, best = [], []
    for call in calls:
        call()
        best.append(timeit.timeit(call, number=1))
        sizes.append(max(1, int(_BATCH_SECONDS / best[-1])))
    for _ in range(turns):
        for i, (call, size) in enumerate(zip(calls, sizes, strict=True)):
            spent = 0.0
            while spent < seconds:
                batch = timeit.timeit(call, number=size)
                spent, best[i] = spent + batch, min(best[i], batch / size)
    return best


def machine() -> str:
    """Describe the processor, its vector path and the threads, for a caption."""
    name = platform.processor() or platform.machine()
    cpuinfo = Path("/proc/cpuinfo")
    if cpuinfo.exists():
        for line in cpuinfo.read_text().splitlines():
            if line.startswith("model name"):
                name = line.partition(":")[2].strip()
    threads = os.environ.get("OMP_NUM_THREADS", os.cpu_count())
    return f"{name} (path: {cpu.current_path()}, threads: {threads})"
