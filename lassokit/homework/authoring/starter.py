"""`lassokit new-homework`: a small set that works, for the teacher to change."""

import json
import re
from pathlib import Path

from lassokit.homework.authoring.masters import SOLUTION
from lassokit.homework.sets import MASTER, NAMES

FILES = Path(__file__).with_name("starter_files")
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def start_set(folder: Path) -> None:
    name = folder.resolve().name
    if not re.fullmatch(r"\w[\w\- ]*", name) or name in NAMES:
        raise ValueError(
            f"{name!r} cannot name a set. Use letters, digits and hyphens, and not the name of "
            "one of the course's sets."
        )
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ValueError(f"{folder} already exists, and is left as it is. Choose another name.")
    folder.mkdir(parents=True, exist_ok=True)
    for file in FILES.glob("*.txt"):
        text = file.read_text("utf-8").replace("$NAME", name).replace("$SOLUTION", SOLUTION)
        text = text.replace("$FOLDER", f'"{name}"' if " " in name else name)
        (folder / file.stem).write_text(_notebook(text) if file.stem == MASTER else text, "utf-8")


def _notebook(text: str) -> str:
    """A notebook, from cells that each follow a line `%% code` or `%% markdown`."""
    parts, cells = re.split(r"^%% (\w+)\n", text, flags=re.MULTILINE)[1:], list[dict]()
    for number, (kind, source) in enumerate(zip(parts[::2], parts[1::2])):
        cell: dict = {
            "cell_type": kind,
            "id": f"cell-{number}",
            "metadata": {},
            "source": source.strip(),
        }
        cells.append(cell | ({"outputs": [], "execution_count": None} if kind == "code" else {}))
    notebook = {
        "cells": cells,
        "metadata": {"kernelspec": KERNEL},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False)
