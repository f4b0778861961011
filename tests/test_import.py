"""What importing the package gives, and says."""

import shutil
import subprocess
import sys
from pathlib import Path

import pygsp_fgft

PACKAGE = Path(pygsp_fgft.__file__).parent


def test_every_public_module_is_an_attribute_of_the_package():
    names = {path.stem for path in PACKAGE.glob("[a-z]*") if path.suffix in ("", ".py")}
    assert "graphs" in names
    for name in names:
        assert pygsp_fgft.__getattr__(name).__name__ == f"pygsp_fgft.{name}"


def test_a_clone_with_no_compiled_kernels_says_what_to_do_in_one_line(tmp_path):
    compiled = shutil.ignore_patterns("*.so", "*.pyd", "*.c", "__pycache__")
    shutil.copytree(PACKAGE, tmp_path / "pygsp_fgft", ignore=compiled)
    done = subprocess.run(
        [sys.executable, "-W", "ignore", "-m", "pygsp_fgft"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert "another directory" in line and "pip install -e ." in line
