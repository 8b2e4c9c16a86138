"""Splitting a cell into statements, so that one that fails costs only what needs it."""

import ast
import io
import re
import tokenize
from collections.abc import Callable
from typing import NamedTuple

# Magics that run their cell as it is, apart from timing or silencing it.
WRAPPER = re.compile(
    r"\A(\s*)%%(?:time|capture|prun)(?:[ \t]+-\S+)*(?:[ \t]+(\w+))?[ \t]*$", re.MULTILINE
)
BLOCK_START = re.compile(r"\n(?=[^\s#)\]}])(?!(?:else|elif|except|finally)\b)")
MOST_JOINED = 60  # unindented lines of one statement, in a cell with a syntax error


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
    cell = WRAPPER.sub(_unwrapped, re.sub(r"\r\n?", "\n", cell))
    if (whole := _read(cell, 0, to_python)) is not None:
        return whole
    statements, line, blocks = list[Statement](), 0, BLOCK_START.split(cell)
    while blocks:
        joined = ("\n".join(blocks[:k]) for k in range(1, min(len(blocks), MOST_JOINED) + 1))
        size = next((k for k, text in enumerate(joined, start=1) if not _goes_on(text)), 1)
        if (found := _read("\n".join(blocks[:size]), line, to_python)) is None:
            size, found = 1, [Statement("\n" * line + blocks[0])]
        statements += found
        line += sum(block.count("\n") + 1 for block in blocks[:size])
        del blocks[:size]
    return statements


def _unwrapped(magic: re.Match) -> str:
    """Nothing, but `%%capture out` must still define its name."""
    capture = f"get_ipython().run_cell_magic('capture', {magic[2]!r}, 'pass')"
    return magic[1] + capture * bool(magic[2] and "%%capture" in magic[0])


def _goes_on(text: str) -> bool:
    """Whether the text ends within a string or brackets, or after a decorator or a backslash."""
    try:
        tokens = list(tokenize.generate_tokens(io.StringIO(text).readline))
    except (tokenize.TokenError, SyntaxError) as error:
        return "EOF" in str(error)
    words = {token.string for token in tokens}
    return text.startswith("@") and not {"def", "class"} & words


def _read(source: str, line: int, to_python: Callable[[str], str]) -> list[Statement] | None:
    try:
        blank = source[: len(source) - len(source.lstrip())].count("\n")  # IPython drops these
        python = "\n" * (line + blank) + to_python(source)
        return _statements_in(python)
    except Exception:  # IPython's and Python's parsers have many ways to refuse
        return None


def _statements_in(python: str) -> list[Statement]:
    lines, nodes, statements = python.encode().split(b"\n"), ast.parse(python).body, []
    for node in nodes:
        above = "\n" * (node.lineno - 1)
        if isinstance(node, ast.Import | ast.ImportFrom):  # one absent name must not cost the rest
            for alias in list(node.names):
                node.names = [alias]
                name = alias.asname or alias.name
                statements.append(Statement(above + ast.unparse(node), "definition", (name,)))
            continue
        code = _text_of(node, lines)
        if node is nodes[-1] and isinstance(node, ast.Expr):  # the cell's result, which becomes `_`
            code = f"{above}get_ipython().keep_result(({code.lstrip()}))"
        statements.append(_described(node, code))
    return statements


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
    parts = list(ast.walk(node))
    binds = {n.id for n in parts if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    called = {getattr(n.func, "id", "") for n in parts if isinstance(n, ast.Call)}
    destroys = isinstance(node, ast.Delete) or binds & called
    return Statement(code, "scratch" if destroys else "other", tuple(sorted(binds)))
