"""Making submissions of hw03, for the tests of the grader."""

import csv
import json
import zipfile
from pathlib import Path

import nbformat

from lassokit.cli import main
from lassokit.homework.sets import tasks_of
from tools.notebooks import ROOT

RELEASED = Path(__file__).with_name("released")
MASTER, BLANK = ROOT / "instructor/hw03.ipynb", ROOT / "notebooks/homework/hw03.ipynb"


def cells_of(path=MASTER):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def replacing(name, source):
    """The master's cells, with another cell in place of the one that defines a function."""
    return [source if cell.startswith(f"def {name}(") else cell for cell in cells_of()]


def as_file(cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
    notebook.metadata.kernelspec = {"name": "not-installed-here", "display_name": "The student's"}
    return nbformat.writes(notebook).encode()


def read_marks(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


SOFT = "def soft_threshold(x, lam):\n    return np.sign(x) * np.maximum(abs(x) - lam, 0)"
TILTED = "def tilted_threshold(x, up, down):\n    return x - np.clip(x, -down, up)"
L0 = "def l0_threshold(x, lam):\n    return x * (x**2 > 2 * lam)"
STUBS = [f"def {t.name}(*arguments):\n    raise NotImplementedError()" for t in tasks_of("hw03")]


def answering(*cells):
    """A notebook that is quick to grade: these cells, and a blank for every other task."""
    cells = [{"cell_type": "code", "source": c} for c in ["import numpy as np", *STUBS, *cells]]
    return json.dumps({"cells": cells, "nbformat": 4}).encode()


FOUR, EIGHT, TWELVE = answering(SOFT), answering(SOFT, TILTED), answering(SOFT, TILTED, L0)


def zipped(files, path="class.zip"):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def grade(source, *flags, status=0):
    """Grade a file, or a dict of files, into marks.csv."""
    source = zipped(source) if isinstance(source, dict) else source
    assert main(["grade", "hw03", str(source), "-j", "1", *map(str, flags)]) == status
