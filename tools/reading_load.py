"""How much a chapter asks its reader to read. Folded cells and collapsed blocks do not count.

Usage: python -m tools.reading_load [NOTEBOOK ...]   (every chapter by default)
"""

import re
import sys
from pathlib import Path

import nbformat

from tools.notebooks import CHAPTERS


def is_folded(cell: nbformat.NotebookNode) -> bool:
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


# The leftmost match wins, so a dollar sign in code opens no formula.
CODE_OR_FORMULA = re.compile(r"(```.*?```|`[^`]*`|\\\$)|\$\$.*?\$\$|\$.*?\$", re.DOTALL)


def open_words(notebook: nbformat.NotebookNode) -> int:
    """The words of the open prose, and of the code within it. A formula counts as one."""
    return sum(words_in(cell.source) for cell in notebook.cells if cell.cell_type == "markdown")


def words_in(markdown: str) -> int:
    prose = re.sub(r"<details>.*?</details>", "", markdown, flags=re.DOTALL)
    prose = CODE_OR_FORMULA.sub(lambda match: match[1] or "x", prose)
    return sum(bool(re.search(r"\w", word)) for word in prose.split())


def open_lines(notebook: nbformat.NotebookNode) -> int:
    """The lines of the open code cells, without the blank ones."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code" and not is_folded(cell)]
    return sum(bool(line.strip()) for cell in cells for line in cell.source.splitlines())


if __name__ == "__main__":
    for path in list(map(Path, sys.argv[1:])) or CHAPTERS:
        notebook = nbformat.read(path, as_version=4)
        print(f"{path.name:45} {open_words(notebook):5} words {open_lines(notebook):4} lines")
