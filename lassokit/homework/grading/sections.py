"""The sections of the course that each task needs, read from the links in its text."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

LINK = re.compile(r"\[([^\]]+)\]\((?:[^)#\s]*/)?(0?(\d+[a-z]?)?[^)#/\s]*\.ipynb)#[^\s]+\)")


class Section(NamedTuple):
    title: str
    chapter: str  # "chapter 4b", or the name of a teacher's own notebook


def sections_by_task(notebook: Path, task_names: Sequence[str]) -> dict[str, list[Section]]:
    """The links between a task's heading and the cell that defines its function."""
    found: dict[str, list[Section]] = {name: [] for name in task_names}
    try:
        cells = [
            (c["cell_type"], "".join(c["source"]))
            for c in json.loads(notebook.read_bytes())["cells"]
        ]
    except (OSError, ValueError, KeyError, TypeError):
        return found
    links: list[Section] = []
    for kind, source in cells:
        if kind == "markdown":
            links = [] if re.search(r"^## ", source, re.MULTILINE) else links
            links += [
                Section(" ".join(title.split()), f"chapter {number}" if number else file)
                for title, file, number in LINK.findall(source)
            ]
        else:
            for name in found.keys() & re.findall(r"^def (\w+)", source, re.MULTILINE):
                found[name] = list(dict.fromkeys(links))
    return found
