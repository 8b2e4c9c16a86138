"""Giving a student their own copy of the course, and bringing corrections to it.

A notebook counts as unedited if its cells read as they did when it was copied. The folder keeps
their fingerprints in a hidden file. For folders from before there was such a file,
``early_notebooks.json`` has the fingerprints of all that they can hold, so it never changes.
"""

import hashlib
import itertools
import json
from dataclasses import dataclass, field
from pathlib import Path

from lassokit.core.files import write_whole

PACKAGE = Path(__file__).parent
FIRST_CHAPTER = "00_start_here.ipynb"
RECORD = ".lassokit.json"


@dataclass
class Changes:
    """What became of each notebook, by its path within the student's folder."""

    copied: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    beside: dict[str, str] = field(default_factory=dict)  # an edited notebook: its new version
    kept: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)  # those kept that an update would bring


def notebooks_folder() -> Path:
    installed = PACKAGE / "notebooks"  # in a wheel; a clone keeps them beside the package
    return installed if installed.is_dir() else PACKAGE.parent / "notebooks"


def copy_course(folder: Path, *, update: bool = False) -> Changes:
    """Copy the notebooks that ``folder`` lacks. With ``update``, bring new versions too."""
    source, changes = notebooks_folder(), Changes()
    early = json.loads((PACKAGE / "early_notebooks.json").read_bytes())
    record = _read_record(folder)
    for notebook in sorted([*source.glob("*.ipynb"), *source.glob("homework/*.ipynb")]):
        name, content = notebook.relative_to(source).as_posix(), notebook.read_bytes()
        newest, is_missing = fingerprint(content), not _is_taken(folder / name)
        place = _place_for(folder, name, newest, record, early.get(name, []))
        if place is None or not (update or is_missing):
            changes.kept.append(name)
            changes.outdated += [name] * (place is not None)
            continue
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        write_whole(folder / place, content)
        record[place] = newest
        write_whole(folder / RECORD, json.dumps(record, indent=1).encode())
        if place != name:
            changes.beside[name] = place
        else:
            (changes.copied if is_missing else changes.replaced).append(name)
    return changes


def fingerprint(content: bytes) -> str:
    """A digest of what a notebook's cells say, or "" if it is no notebook.

    Running a notebook changes its outputs and metadata, and may add an empty cell at the end.
    """
    try:
        cells = [(c["cell_type"], "".join(c["source"])) for c in json.loads(content)["cells"]]
    except (ValueError, KeyError, TypeError, RecursionError):
        return ""
    written = [(kind, text.rstrip().splitlines()) for kind, text in cells if text.strip()]
    return hashlib.sha256(json.dumps(written).encode()).hexdigest()[:16]


def _place_for(
    folder: Path, name: str, newest: str, record: dict[str, str], early: list[str]
) -> str | None:
    """The first name for this notebook that holds no work, or None if the student has it."""
    stem = name.removesuffix(".ipynb")
    beside = (f"{stem}.new{k if k > 1 else ''}.ipynb" for k in itertools.count(1))
    for place in itertools.chain([name], beside):
        path = folder / place
        if not _is_taken(path):
            return place
        present = _fingerprint_of(path)
        if present == newest:
            return None
        if present in [record.get(place), *early] and not path.is_symlink():
            return place
        if record.get(place) == newest:  # it is the newest version that they have edited
            return None
    raise AssertionError("there is always another name")


def _is_taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _fingerprint_of(path: Path) -> str:
    try:
        return fingerprint(path.read_bytes())
    except OSError:
        return ""


def _read_record(folder: Path) -> dict[str, str]:
    """Without a record, a notebook that we cannot recognize counts as edited, which is safe."""
    try:
        return {k: v for k, v in json.loads((folder / RECORD).read_bytes()).items() if v}
    except (OSError, ValueError, AttributeError):
        return {}
