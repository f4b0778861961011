"""Another revision of this package: built in a folder, and run in a child process."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..report import ROOT

Ask = Callable[..., Any]  # Takes the name of a method of Worker, and its arguments.


def built(revision: str) -> Path:
    """Return a folder as it is, or a git revision compiled under build/."""
    if Path(revision, "pygsp_fgft").is_dir():
        return Path(revision).resolve()
    git = ["git", "-C", str(ROOT)]
    found = subprocess.run(
        [
            *git,
            "rev-parse",
            "-q",
            "--verify",
            "--end-of-options",
            revision + "^{commit}",
        ],
        capture_output=True,
        text=True,
        check=False,
    )
    if found.returncode:
        raise SystemExit(
            f"{revision!r} is neither a git revision nor a folder with pygsp_fgft."
        )
    commit = found.stdout.strip()
    folder = ROOT / "build" / "revisions" / commit[:12]
    if not (folder / ".built").exists():
        print(f"Building {revision} in {folder}", flush=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        files = subprocess.check_output([*git, "archive", commit])
        subprocess.run(["tar", "-xf", "-"], input=files, cwd=folder, check=True)
        build = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
        subprocess.run(build, cwd=folder, check=True)
        (folder / ".built").touch()
    return folder


@contextmanager
def worker(folder: Path) -> Iterator[Ask]:
    """Start worker.py on the package in a folder. It is idle between requests."""
    with subprocess.Popen(
        [sys.executable, str(Path(__file__).with_name("worker.py"))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": str(folder)},
    ) as child:

        def ask(*request: Any) -> Any:
            assert child.stdin and child.stdout
            print(json.dumps(request), file=child.stdin, flush=True)
            if not (answer := child.stdout.readline()):
                raise SystemExit(
                    f"The package in {folder} failed: see the error above."
                )
            return json.loads(answer)

        try:
            if folder not in Path(ask("where")).resolve().parents:
                raise SystemExit(f"Python finds another package before {folder}.")
            yield ask
        finally:
            child.kill()
