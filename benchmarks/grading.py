"""The time and the memory to grade a class, from a download as Canvas lays it out.

Usage: python -m benchmarks.grading [HOMEWORK] [--kind complete|begun] [--sizes 100 1000]

By default, 100 complete copies of hw04. The cheapest realistic class is `hw03 --kind begun`: the
notebook as it was handed out, with its first task solved.
"""

import argparse
import contextlib
import csv
import json
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import psutil

from lassokit.homework.authoring.masters import read_notebook, without_solutions
from tools.masters import MASTERS


def submission(homework: str, kind: str) -> str:
    master = read_notebook(MASTERS / f"{homework}.ipynb")
    if kind == "complete":
        return json.dumps(master)
    notebook = without_solutions(master)
    first = next(k for k, c in enumerate(notebook["cells"]) if "# YOUR CODE HERE" in c["source"])
    notebook["cells"][first] = master["cells"][first]
    return json.dumps(notebook)


def measure(homework: str, content: str, size: int, jobs: int) -> tuple[float, float, float, set]:
    """Seconds, the peak megabytes of the grader and of all its processes, and the results."""
    with tempfile.TemporaryDirectory() as name:
        download, table = Path(name, "class.zip"), Path(name, "marks.csv")
        with zipfile.ZipFile(download, "w", zipfile.ZIP_DEFLATED) as archive:
            for k in range(1, size + 1):
                archive.writestr(f"student_{k}_{5000 + k}_{homework}.ipynb", content)
        command = ["grade", homework, str(download), "-o", str(table), "-j", str(jobs)]
        began, own, together = time.perf_counter(), 0, 0
        grader = psutil.Popen([sys.executable, "-m", "lassokit", *command], stdout=subprocess.PIPE)
        while grader.poll() is None:
            with contextlib.suppress(psutil.Error):
                sizes = [p.memory_info().rss for p in [grader, *grader.children(recursive=True)]]
                own, together = max(own, sizes[0]), max(together, sum(sizes))
            time.sleep(0.2)
        seconds, output = time.perf_counter() - began, grader.communicate()[0]
        rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
        assert grader.returncode == 0 and len(rows) == size, output
    return seconds, own / 2**20, together / 2**20, {(r["total"], r["status"]) for r in rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("homework", nargs="?", default="hw04")
    parser.add_argument("--kind", choices=["complete", "begun"], default="complete")
    parser.add_argument("--sizes", type=int, nargs="+", default=[100])
    parser.add_argument("-j", "--jobs", type=int, default=2)
    args, first = parser.parse_args(), None
    content = submission(args.homework, args.kind)
    for size in args.sizes:
        seconds, own, together, results = measure(args.homework, content, size, args.jobs)
        first = first or (seconds, together)
        print(
            f"{size} {args.kind} submissions of {args.homework} on {args.jobs} jobs: "
            f"{seconds:.0f} s ({seconds / first[0]:.1f} times the first); peak {own:.0f} MB in the "
            f"grader and {together:.0f} MB in all ({together / first[1]:.2f} times); {results}",
            flush=True,
        )


if __name__ == "__main__":
    main()
