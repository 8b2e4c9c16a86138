import contextlib
import types

import pytest

from lassokit.homework.grading import run
from lassokit.homework.grading.launcher import Launcher


@pytest.fixture(scope="package")
def launcher():
    with contextlib.closing(Launcher()) as launcher:
        yield launcher


@pytest.fixture(autouse=True)
def in_own_folder_with_one_launcher(launcher, tmp_path, monkeypatch):
    """Loading the libraries is most of a small run, so the tests share that."""
    shared = types.SimpleNamespace(start=launcher.start, close=lambda: None)
    monkeypatch.setattr(run, "Launcher", lambda: shared)
    monkeypatch.chdir(tmp_path)
