"""Finding and running the chapters."""

import os
import sys
from pathlib import Path

import nbformat
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
CHAPTERS = sorted((ROOT / "notebooks").glob("[0-9][0-9]*.ipynb"))


class ThisPython(AsyncKernelManager):
    """Starts the running interpreter, whatever other kernels the user has installed."""

    def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", self.connection_file]
        return launch + (extra_arguments or [])


def execute(notebook: nbformat.NotebookNode, folder: Path) -> None:
    """Run every cell in a new kernel, in place. The first error is raised."""
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        kernel_manager_class=ThisPython,
        extra_arguments=["--InteractiveShell.colors=nocolor", "--InteractiveShell.xmode=Plain"],
        timeout=900,
        startup_timeout=300,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(folder)}},
    )
    client.execute(env=os.environ | {"LASSOKIT_PROGRESS": "0", "PYTHONPATH": str(ROOT)})


def run_then(path: Path, code: str) -> str:
    """Run a chapter to its end, then ``code`` in the same kernel. Return what the code printed."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    execute(notebook, path.parent)
    return "".join(o.text for o in notebook.cells[-1].outputs if o.get("name") == "stdout")
