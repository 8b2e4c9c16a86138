"""Making every small, mechanical change to a function, one at a time.

The mutation tools on PyPI change files and run a test command, and know nothing of a dropped `abs`
or transpose. Here the function is a notebook's cell, and the test is its task's check.
"""

import ast
import copy
import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any

OPERATORS: dict[type, list[type]] = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div],
    ast.Div: [ast.Mult],
    ast.FloorDiv: [ast.Mult],
    ast.Mod: [ast.FloorDiv],
    ast.Pow: [ast.Mult],
    ast.MatMult: [ast.Mult],
    ast.BitAnd: [ast.BitOr],
    ast.BitOr: [ast.BitAnd],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq, ast.Gt],
}
PAIRS = ["max min", "maximum minimum", "argmax argmin", "sum mean", "std var", "zeros ones"]
OPPOSITES = {a: b for pair in PAIRS for a, b in itertools.permutations(pair.split())}
DROPPED_FUNCTIONS = {"abs", "sqrt", "sign", "reversed", "sort"}
DROPPED_METHODS = {"copy", "astype", "clip"}


def mutants_of(function: ast.FunctionDef) -> dict[str, ast.FunctionDef]:
    """Each mutant under its name, which is the line that has changed, as it now reads."""
    found, seen, counts = {}, {ast.dump(function)}, Counter[str]()
    for name, mutant in _changed_statements(function):
        if ast.dump(mutant) not in seen:
            seen.add(ast.dump(mutant))
            counts[name] += 1
            found[name + f"  # {counts[name]}" * (counts[name] > 1)] = mutant
    return found


def _changed_statements(node: ast.stmt) -> Iterator[tuple[str, Any]]:
    """Changes to a statement's own expressions, and then to the block that it holds."""
    for changed in _variants(node):
        yield _line(changed), changed
    body = getattr(node, "body", [])
    for k, statement in enumerate(body):
        if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
            continue  # a docstring
        for name, changed in _changed_statements(statement):
            yield name, _with(node, body=[*body[:k], changed, *body[k + 1 :]])
        if _may_be_dropped(statement, node):
            yield (
                f"without {_line(statement)}",
                _with(node, body=[*body[:k], ast.Pass(), *body[k + 1 :]]),
            )
    for k, (a, b) in enumerate(itertools.pairwise(body)):
        if _order_matters(a, b):
            name = f"{_line(b)} before {_line(a)}"
            yield name, _with(node, body=[*body[:k], b, a, *body[k + 2 :]])


def _variants(node: ast.AST) -> Iterator[ast.AST]:
    """The node with one change, at its top or further down. Statements within it are left alone."""
    yield from _replacements(node)
    for field, value in ast.iter_fields(node):
        children = value if isinstance(value, list) else [value]
        for k, child in enumerate(children):
            if isinstance(child, ast.AST) and not isinstance(child, ast.stmt):
                for new in _variants(child):
                    changed = [*children[:k], new, *children[k + 1 :]]
                    yield _with(node, **{field: changed if isinstance(value, list) else new})


def _replacements(node: ast.AST) -> Iterator[ast.AST]:
    yield from (operator() for operator in OPERATORS.get(type(node), []))
    match node:
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield ast.Constant(value + 1)
            if 0 < value <= 2:
                yield ast.Constant(value - 1)
        case ast.Constant(float(value)):
            yield ast.Constant(value * 1e5 if 0 < value < 1e-3 else 2 * value or 1.0)
        case ast.Constant("left" | "right" as side):
            yield ast.Constant("left" if side == "right" else "right")
        case ast.UnaryOp(operand=operand) | ast.Attribute(value=operand, attr="T"):
            yield operand
        case ast.Attribute(attr=name) if name in OPPOSITES:
            yield _with(node, attr=OPPOSITES[name])
        case ast.Name(id=name, ctx=ast.Load()) if name in OPPOSITES:
            yield ast.Name(OPPOSITES[name], ast.Load())
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() as operator, right):
            yield left
            yield ast.BinOp(right, operator, left) if isinstance(operator, ast.Sub) else right
        case ast.Call(ast.Name("range"), [stop]):
            yield _with(node, args=[ast.Constant(1), stop])
            yield _with(node, args=[ast.BinOp(stop, ast.Sub(), ast.Constant(1))])
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name), [x]) if name in DROPPED_FUNCTIONS:
            yield x
        case ast.Call(ast.Attribute(value, name)) if name in DROPPED_METHODS:
            yield value
    if isinstance(node, ast.Call):
        for keyword in node.keywords:
            yield _with(node, keywords=[other for other in node.keywords if other is not keyword])


def _may_be_dropped(statement: ast.stmt, parent: ast.stmt) -> bool:
    """Any step of a loop or branch. Elsewhere, most drops would only leave a name undefined."""
    in_place = isinstance(statement, ast.AugAssign | ast.If)
    return in_place or (isinstance(parent, ast.For | ast.While) and len(parent.body) > 1)


def _order_matters(a: ast.stmt, b: ast.stmt) -> bool:
    """Whether the second overwrites something that the first uses."""
    stores = [n for n in ast.walk(b) if isinstance(getattr(n, "ctx", None), ast.Store)]
    written = {ast.unparse(n).partition("[")[0] for n in stores}
    return any(isinstance(n, ast.Name) and n.id in written for n in ast.walk(a))


def _with(node: ast.AST, **fields: object) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _line(statement: ast.AST) -> str:
    return ast.unparse(statement).splitlines()[0]
