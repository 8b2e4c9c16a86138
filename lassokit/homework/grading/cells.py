"""Splitting a cell into statements, so that one that fails costs only what needs it."""

import ast
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

# Magics that run their cell as it is, apart from timing or silencing it.
WRAPPER = re.compile(r"\A\s*%%(time|capture|prun)([ \t]+-\S+)*[ \t]*$", re.MULTILINE)
BLOCK_START = re.compile(r"\n(?=[^\s#)\]}])(?!(?:else|elif|except|finally)\b)")


class Statement(NamedTuple):
    """One unindented statement, as plain Python, on the lines that it has in its cell.

    ``kind`` is "definition" for an import, function or class, "stub" for a function that is not
    written yet, "scratch" for one that destroys a name, as `f = f(x)` does, and else "other".
    """

    code: str
    kind: str = "other"
    binds: tuple[str, ...] = ()
    plain: str = ""  # a function without its comments and docstring, to show to the class


def statements_of(cell: str, to_python: Callable[[str], str]) -> list[Statement]:
    """A cell's statements. With a syntax error, each unindented block is read on its own."""
    cell = WRAPPER.sub("", re.sub(r"\r\n?", "\n", cell))
    if (whole := _read(cell, 0, to_python)) is not None:
        return whole
    statements, line = [], 0
    for block in _blocks(cell):
        found = _read(block, line, to_python)
        statements += [Statement("\n" * line + block)] if found is None else found
        line += block.count("\n") + 1
    return statements


def _blocks(cell: str) -> Iterator[str]:
    decorators = ""
    for block in BLOCK_START.split(cell):
        if block.startswith("@"):
            decorators += block + "\n"
        else:
            yield decorators + block
            decorators = ""
    if decorators:
        yield decorators


def _read(source: str, line: int, to_python: Callable[[str], str]) -> list[Statement] | None:
    try:
        blank = source[: len(source) - len(source.lstrip())].count("\n")  # IPython drops these
        python = "\n" * (line + blank) + to_python(source)
        lines = python.encode().split(b"\n")
        return [_described(node, _text_of(node, lines)) for node in ast.parse(python).body]
    except Exception:  # IPython's and Python's parsers have many ways to refuse
        return None


def _text_of(node: ast.stmt, lines: list[bytes]) -> str:
    first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])]) - 1
    own = lines[first : node.end_lineno]
    own[-1] = own[-1][: node.end_col_offset]
    own[0] = own[0][node.col_offset :]
    return "\n" * first + b"\n".join(own).decode()


def _described(node: ast.stmt, code: str) -> Statement:
    if isinstance(node, ast.FunctionDef):
        node.body = node.body[bool(ast.get_docstring(node)) :] or [ast.Pass()]
        is_stub = ast.unparse(node.body[0]).startswith("raise NotImplementedError")
        return Statement(code, "stub" if is_stub else "definition", (node.name,), ast.unparse(node))
    if isinstance(node, ast.ClassDef):
        return Statement(code, "definition", (node.name,))
    if isinstance(node, ast.Import | ast.ImportFrom):
        return Statement(code, "definition", tuple(a.asname or a.name for a in node.names))
    parts = list(ast.walk(node))
    binds = {n.id for n in parts if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    called = {getattr(n.func, "id", "") for n in parts if isinstance(n, ast.Call)}
    destroys = isinstance(node, ast.Delete) or binds & called
    return Statement(code, "scratch" if destroys else "other", tuple(sorted(binds)))
