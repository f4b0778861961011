"""What this process may use: memory and threads."""

from __future__ import annotations

import os
import resource
from pathlib import Path

from .._kernels import cpu

# Smaller requests are granted unasked, since reading the limits takes 0.1 ms.
_ALWAYS_FITS = 32 * 2**20
_CGROUP_LIMITS = (
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
)


def format_bytes(count: float) -> str:
    """Return a size such as ``'3.2 GB'``."""
    for unit in ("B", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.1f} TB"


def _proc_field(path: str, name: str) -> float | None:
    """Return the bytes that a line of a Linux status file gives in kB."""
    try:
        lines = Path(path).read_text().splitlines()
    except OSError:
        return None
    sizes = [line.split()[1] for line in lines if line.startswith(name)]
    return 1024.0 * int(sizes[0]) if sizes else None


def available_memory() -> float:
    """Return the bytes that this process can still allocate and fill."""
    free = _proc_field("/proc/meminfo", "MemAvailable:")
    if free is None:
        free = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    limits = [free]
    for path in _CGROUP_LIMITS:
        try:
            limit = int(Path(path).read_text())
        except (OSError, ValueError):
            continue
        limits.append(limit - (_proc_field("/proc/self/status", "VmRSS:") or 0))
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        used = _proc_field("/proc/self/status", "VmSize:") or 0
        limits.append(address_space - used)
    return max(0.0, min(limits))


def fits_in_memory(nbytes: float) -> bool:
    """Tell whether `nbytes` more can be allocated."""
    return nbytes <= _ALWAYS_FITS or nbytes <= available_memory()


def require_memory(nbytes: float, what: str, remedy: str) -> None:
    """Raise MemoryError, before any work, if `nbytes` cannot be allocated."""
    if not fits_in_memory(nbytes):
        raise MemoryError(
            f"{what} needs about {format_bytes(nbytes)}, and only "
            f"{format_bytes(available_memory())} is available. {remedy}"
        )


def thread_count(requested: int | None) -> int:
    """Return the threads to start. None follows OpenMP's own settings."""
    if not cpu.can_thread():
        return 1
    if requested is None:
        return cpu.default_threads()
    # Thousands of threads would abort the process inside the OpenMP runtime.
    return min(requested, 4 * (os.cpu_count() or 1))
