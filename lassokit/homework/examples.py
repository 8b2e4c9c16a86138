"""A failing call, written as code that the student can paste into a cell and run."""

from typing import Any

import numpy as np

from lassokit.homework.judging import Result, arguments_of

MOST_ENTRIES = 40  # a larger array is fetched, and not written out


def as_code(task: str, seed: int, failure: Result) -> str:
    arguments, outcome = arguments_of(failure.case), failure.outcome
    names = ", ".join(arguments)
    if all(map(_is_short, arguments.values())):
        lines = [f"{name} = {_literal(value)}" for name, value in arguments.items()]
    else:
        targets = names if len(arguments) > 1 else f"({names},)"
        shapes = [f"{name} has shape {np.shape(v)}" for name, v in arguments.items() if np.ndim(v)]
        lines = [
            "from lassokit.homework import case_arguments",
            f'{targets} = case_arguments("{task}", seed={seed}, number={failure.number})',
            f"# {', '.join(shapes)}",
        ]
    remarks = []
    if outcome.kind == "value":
        remarks.append(f"returned {_abridged(outcome.detail)}")
    if outcome.printed.strip():
        remarks += ["and printed:", *(f"  {line}" for line in outcome.printed.splitlines()[:6])]
    if outcome.kind == "error":
        remarks += outcome.detail.splitlines()
    return "\n".join([*lines, f"{task}({names})", *(f"# {remark}" for remark in remarks)])


def _is_short(value: Any) -> bool:
    return not isinstance(value, np.ndarray) or 0 < value.size <= MOST_ENTRIES


def _literal(value: Any) -> str:
    """Every digit is written, since the last one can decide on which side of a tie a case lies."""
    if isinstance(value, np.ndarray):
        return f"np.array({value.tolist()})".replace("nan", "np.nan")
    return repr(value.item() if isinstance(value, np.generic) else value)


def _abridged(value: Any, depth: int = 0) -> str:
    if not isinstance(value, list) or depth > 3:
        return f"{value + 0.0:.5g}" if isinstance(value, float) else "…"
    shown = [_abridged(part, depth + 1) for part in value[:8]]
    return f"[{', '.join(shown + ['…'] * (len(value) > 8))}]"
