"""The manual's examples run in an empty folder, since some of them write files."""

import pytest

collect_ignore = ["conf.py", "pictures"]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
