"""The patches in other processes: they pickle, and bring the plugin with them."""

import inspect
import pickle
import subprocess
import sys

import numpy as np
import pygsp
import pytest

import pygsp_fgft
from pygsp_fgft._adapter import registry, stock

FUNCTIONS = [
    (owner, name) for owner, name, patch in registry._PATCHES if callable(patch)
]


@pytest.mark.parametrize("owner, name", FUNCTIONS)
def test_every_patch_pickles_under_a_name_that_imports_the_plugin(owner, name):
    patch = getattr(owner, name)
    data = pickle.dumps(patch)
    assert pickle.loads(data) is patch
    assert b"pygsp_fgft" in data
    assert patch.__name__ == name  # A bound method is pickled by this name.


def test_a_function_imported_before_the_plugin_still_pickles():
    for owner, name in FUNCTIONS:
        if inspect.ismodule(owner):
            original = getattr(owner, name).__wrapped__
            assert pickle.loads(pickle.dumps(original)) is original
    pygsp_fgft.unregister()
    try:
        assert b"pygsp_fgft" not in pickle.dumps(stock.graph_multiresolution)
    finally:
        pygsp_fgft.register()


def test_the_first_task_of_a_fresh_worker_uses_the_basis(plain):
    cloudpickle = pytest.importorskip("cloudpickle")
    plain.compute_approx_fourier_basis(300, filter_method="exact")
    bank, x = pygsp.filters.Filter(plain, np.cos), np.arange(60.0)
    # As with Dask and joblib, the function is unpickled before the graph is.
    task = cloudpickle.dumps((bank.filter, x))
    script = (
        "import pickle, sys, pygsp\n"
        "function, x = pickle.load(sys.stdin.buffer)\n"
        "pickle.dump(function(x), sys.stdout.buffer)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=task, stdout=subprocess.PIPE, check=True
    )
    np.testing.assert_array_equal(pickle.loads(done.stdout), bank.filter(x, "exact"))
