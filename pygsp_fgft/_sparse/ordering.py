"""An order of a symmetric matrix's rows in which its factors stay sparse.

SciPy holds the GIL while it finds one, so Ctrl-C would have to wait. For a large matrix
this file is therefore run as a script, and it imports nothing of the package.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import linalg

_POLL = 0.1  # Seconds.


def minimum_degree(starts: NDArray[Any], columns: NDArray[Any]) -> NDArray[Any]:
    """Return SuperLU's minimum degree order for a pattern in compressed rows.

    SciPy offers it only with a factorisation. This one drops every entry at once.
    """
    n = len(starts) - 1
    faint = np.full(len(columns), 1e-3 / n)
    pattern = sparse.csc_matrix((faint, columns, starts), shape=(n, n))
    slots = linalg.spilu(
        sparse.triu(pattern, 1, "csc") + sparse.identity(n, format="csc"),
        drop_tol=0.5,
        fill_factor=1,
        drop_rule="basic",
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    ).perm_c
    rows = np.empty(n, np.int32)
    rows[slots] = np.arange(n, dtype=np.int32)
    return rows


def in_own_process(matrix: Any, poll: Callable[[], None]) -> NDArray[Any] | None:
    """Return the same order, or None if no process could compute it."""
    if getattr(sys, "frozen", False) or not sys.executable:
        return None
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    with suppress(OSError), tempfile.TemporaryFile() as given:
        pickle.dump((matrix.indptr, matrix.indices), given, pickle.HIGHEST_PROTOCOL)
        given.seek(0)
        with subprocess.Popen(
            [sys.executable, __file__],
            stdin=given,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
        ) as child:
            try:
                while True:
                    with suppress(subprocess.TimeoutExpired):
                        rows = child.communicate(timeout=_POLL)[0]
                        break
                    poll()
            finally:
                child.kill()
        if child.returncode == 0 and len(rows) == 4 * matrix.shape[0]:
            return np.frombuffer(rows, np.int32)
    return None


if __name__ == "__main__":
    sys.stdout.buffer.write(minimum_degree(*pickle.load(sys.stdin.buffer)).tobytes())
