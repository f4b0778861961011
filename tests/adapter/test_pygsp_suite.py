"""PyGSP's own tests pass with the plugin loaded, wherever they pass without."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pygsp
import pytest


def outcomes(folder, tests, *options):
    """Return the names of the tests that pass, and of those that do not."""
    paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
    report = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-rpfE", "--tb=no", *options, *tests]
        + ["--continue-on-collection-errors", "-p", "no:cacheprovider"],
        capture_output=True,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": paths, "MPLBACKEND": "agg"},
        text=True,
    )
    assert report.returncode in (0, 1), report.stdout + report.stderr
    lines = [line.split(" - ")[0].partition(" ") for line in report.stdout.splitlines()]
    return (
        {name for verdict, _, name in lines if verdict == "PASSED"},
        {name for verdict, _, name in lines if verdict in ("FAILED", "ERROR")},
    )


def test_pygsp_passes_its_own_tests_with_the_plugin_loaded(tmp_path):
    pytest.importorskip("skimage", reason="PyGSP's tests need scikit-image")
    for source in Path(pygsp.__file__).with_name("tests").glob("test_*.py"):
        if source.name != "test_all.py":  # It runs the other files once more.
            shutil.copy(source, tmp_path)
    passed, failed = outcomes(tmp_path, ["."], "-p", "pygsp_fgft")
    assert len(passed) > len(failed)
    # Only the failures need a run without the plugin. Some of PyGSP's tests draw
    # unseeded numbers, so a difference must show twice.
    suspects = outcomes(tmp_path, sorted(failed))[0] if failed else set()
    if suspects:
        assert outcomes(tmp_path, sorted(suspects), "-p", "pygsp_fgft")[1] == set()
