"""`lassokit lab --update` brings corrections, and never loses a student's work."""

import errno
import json
import os
from pathlib import Path

import nbformat
import pytest

from lassokit import course
from lassokit.cli import main

RELEASED = Path(__file__).parent / "homework/grading/released/hw03_blank.json"
NAME = "homework/hw03.ipynb"


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Install a course of one notebook, which says the given text."""
    (tmp_path / "installed/homework").mkdir(parents=True)
    monkeypatch.setattr(course, "notebooks_folder", lambda: tmp_path / "installed")

    def publish(text):
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(text)])
        nbformat.write(notebook, tmp_path / "installed" / NAME)

    return publish


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine/homework").mkdir(parents=True)
    return tmp_path / "mine"


def lab(folder, *flags):
    assert main(["lab", str(folder), "--no-launch", *flags]) == 0
    files = sorted((folder / "homework").iterdir())
    return {f.name: nbformat.read(f, 4).cells[0].source for f in files}


def run_and_save(path):
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(""))  # from Shift-Enter in the last cell
    for count, cell in enumerate(c for c in notebook.cells if c.cell_type == "code"):
        cell.execution_count, cell.metadata["scrolled"] = count, True
        cell.outputs = [nbformat.v4.new_output("stream", text="output")]
    notebook.metadata["widgets"] = {}
    nbformat.write(notebook, path)


def edit(path, text):
    notebook = nbformat.read(path, 4)
    notebook.cells[0].source = text
    nbformat.write(notebook, path)


@pytest.mark.parametrize("was_run", [False, True])
@pytest.mark.parametrize("made_by", ["the release", "a later version"])
def test_an_unedited_notebook_is_replaced(publish, mine, made_by, was_run, capsys):
    if made_by == "the release":
        (mine / NAME).write_bytes(RELEASED.read_bytes())
    else:
        publish("first")
        lab(mine)
    if was_run:
        run_and_save(mine / NAME)
    publish("corrected")
    assert lab(mine) != {"hw03.ipynb": "corrected"} and "--update" in capsys.readouterr().out
    assert lab(mine, "--update") == {"hw03.ipynb": "corrected"}


def test_new_versions_go_beside_each_notebook_that_holds_work(publish, mine):
    (mine / NAME).write_bytes(RELEASED.read_bytes())
    edit(mine / NAME, "mine")
    for version in "second", "second", "third":
        publish(version)
        assert lab(mine, "--update") == {"hw03.ipynb": "mine", "hw03.new.ipynb": version}
    edit(mine / "homework/hw03.new.ipynb", "mine too")
    assert list(lab(mine, "--update").values()) == ["mine", "mine too"]
    publish("fourth")
    assert list(lab(mine, "--update").values()) == ["mine", "mine too", "fourth"]


@pytest.mark.parametrize("change", [run_and_save, lambda path: edit(path, "mine")])
def test_with_no_new_version_nothing_is_touched(publish, mine, change):
    publish("first")
    lab(mine)
    change(mine / NAME)
    before = (mine / NAME).read_bytes()
    assert list(lab(mine, "--update")) == ["hw03.ipynb"] and (mine / NAME).read_bytes() == before


@pytest.mark.parametrize("record", ["", "[]", json.dumps({NAME: ""})])
def test_a_damaged_notebook_or_record_loses_nothing(publish, mine, record):
    publish("first")
    (mine / NAME).write_text("half of my work")
    (mine / course.RECORD).write_text(record)
    assert course.copy_course(mine, update=True).beside == {NAME: "homework/hw03.new.ipynb"}
    assert (mine / NAME).read_text() == "half of my work"


def test_a_full_disk_leaves_the_old_version_whole(publish, mine, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    publish("first")
    lab(mine)
    publish("corrected")
    monkeypatch.setattr(os, "fsync", full)
    assert main(["lab", str(mine), "--no-launch", "--update"]) == 2
    assert lab(mine) == {"hw03.ipynb": "first"}
