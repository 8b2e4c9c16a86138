"""The ``lassokit`` command."""

import argparse
import io
import secrets
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import lassokit
from lassokit.core import checks
from lassokit.course import FIRST_CHAPTER, copy_course
from lassokit.lab import serve


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="lassokit", description="A notebook course on the lasso.")
    parser.add_argument("--version", action="version", version=f"lassokit {lassokit.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    lab = commands.add_parser(
        "lab",
        help="copy the course to a folder, and open it",
        description="Copy the chapters and the homework to a folder, and open JupyterLab there. "
        "A notebook that you have edited is never changed.",
    )
    lab.set_defaults(command=_lab)
    add = lab.add_argument
    add("folder", nargs="?", type=Path, default="lasso-course", help="(default: lasso-course)")
    add("--no-launch", action="store_true", help="only copy")
    add(
        "--update",
        action="store_true",
        help="replace the notebooks that you have not edited, and put new versions beside the rest",
    )

    grade = commands.add_parser(
        "grade",
        help="mark a class's homework",
        description="Mark a class's notebooks. This runs the students' code as you: it is not a "
        "sandbox.",
    )
    grade.set_defaults(command=_grade)
    add = grade.add_argument
    add("homework", help="the set, such as hw03")
    add("submissions", type=Path, help="a folder or a zip archive, as Canvas or Moodle gives it")
    add("-o", "--output", type=Path, default="marks.csv", help="the table (default: marks.csv)")
    add("--seed", type=int, help="draw the same problems as an earlier run (default: a new seed)")
    add("-j", "--jobs", type=int, help="notebooks to run at once (default: one a core)")
    add("--timeout", type=float, default=30, help="seconds for a cell or a task (default: 30)")
    add("--memory", type=float, default=2000, help="megabytes for a notebook (default: 2000)")
    return parser


def _lab(args: argparse.Namespace) -> int:
    changes = copy_course(args.folder, update=args.update)
    copied, kept = len(changes.copied), len(changes.kept)
    print(f"Copied {copied} notebooks to {args.folder}, and left {kept} as they were.")
    for name in changes.replaced:
        print(f"Updated {name}")
    for name, beside in changes.beside.items():
        print(f"Kept your {name}. The new version is {beside}")
    if changes.outdated:
        print(f"{len(changes.outdated)} have a new version. To get them, add --update.")
    if not args.no_launch:
        serve(args.folder, FIRST_CHAPTER)
    return 0


def _grade(args: argparse.Namespace) -> int:
    from lassokit.homework.grading.run import grade_class

    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)  # clear up as after Ctrl-C
    try:
        rows = grade_class(
            args.homework,
            args.submissions,
            args.output,
            seed=secrets.randbelow(10**9)
            if args.seed is None
            else checks.as_count("--seed", args.seed, 0),
            n_jobs=-1 if args.jobs is None else checks.as_count("--jobs", args.jobs),
            seconds=checks.as_number("--timeout", args.timeout, strict=True),
            megabytes=checks.as_number("--memory", args.memory, 500),
        )
    except KeyboardInterrupt:
        print(f"Stopped. The marks that were finished are in {args.output}", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, usual)
    if troubled := sum(bool(row.faults) for row in rows):
        print(f"{troubled} of {len(rows)} rows have a status other than ok.")
    return int(any(row.marks is None for row in rows))


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # its encoding may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    try:
        return args.command(args)
    except (ValueError, OSError) as error:
        print(f"lassokit: {error}", file=sys.stderr)
        return 2
