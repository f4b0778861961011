"""Threads and vector paths, in the processes that users start."""

import os
import subprocess
import sys

import pytest

from pygsp_fgft._kernels import cpu

PRELUDE = """
import multiprocessing, numpy as np, pygsp, pygsp_fgft
L, x = pygsp.graphs.Sensor(4000, seed=0).L, np.sin(np.arange(4000.0))
def coefficients(n_threads):
    return pygsp_fgft.approx_eigh(L, n_threads=n_threads).forward(x)
"""


def run(script, **environment):
    command = [sys.executable, "-c", PRELUDE + script]
    subprocess.run(command, check=True, timeout=240, env=os.environ | environment)


def test_a_child_forked_after_threaded_work_builds_and_transforms():
    run("""
expected = coefficients(2)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert (pool.apply(coefficients, [2]) == expected).all()
""")


def test_a_runtime_that_grants_fewer_threads_than_asked_changes_nothing():
    run("assert (coefficients(3) == coefficients(1)).all()", OMP_THREAD_LIMIT="1")


def test_the_best_path_is_chosen_and_an_unknown_one_is_refused():
    with pytest.raises(ValueError, match="portable"):
        cpu.use_path("neon")
    assert cpu.current_path() == cpu.supported_paths()[-1]
