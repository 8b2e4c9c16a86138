"""Slips that can happen in any task.

None needs the solution. Each is known by a repair, of the answer or of the problem, after which
the task's own judges accept the answer.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lassokit.homework.task import Case

# From a case and the answer to it, a case and an answer that should be right for each other.
Repair = Callable[[Case, Any], tuple[Case, Any]]

# Arguments that price a penalty. An answer may be the right one for a multiple of them.
PRICES = {"lam": "λ", "lams": "λ", "lam1": "λ₁", "lam2": "λ₂", "prices": "the prices"}

DDOF = (
    "Somewhere N − 1 stands for N, or the other way round. `np.std` and `np.var` divide by N, and "
    "by N − 1 with `ddof=1`, which is the default of pandas and of `np.cov`."
)
COUNT = "Look for a sum where an average belongs, or the other way round."
LENGTH = "A standardized column has length √N, and not 1."

# Factors by which an answer or a λ is often out: how to write each, its value, and what to check.
FACTORS: list[tuple[str, Callable[[int], float], str]] = [
    ("2", lambda n: 2, "Check each ½ and 2, in the objective and in its derivative."),
    ("√2", lambda n: 2**0.5, "Check for a ½ or a 2 under a square root."),
    ("4", lambda n: 4, "Check for a ½ or a 2 that is squared."),
    ("N", lambda n: n, COUNT),
    ("2N", lambda n: 2 * n, COUNT),
    ("N/2", lambda n: n / 2, COUNT),
    ("√N", lambda n: n**0.5, LENGTH),
    ("N/(N − 1)", lambda n: n / (n - 1), DDOF),
    ("√(N/(N − 1))", lambda n: (n / (n - 1)) ** 0.5, DDOF),
]

NO_ABS = "is right but for its negative signs. An `abs` is missing."

# Other changes that make an answer right.
CHANGES: list[tuple[str, Callable[[Any], Any]]] = [
    ("has the wrong sign. Check the order of each subtraction.", np.negative),
    (NO_ABS, np.abs),
    ("is the square of the right one. A square root is missing.", np.sqrt),
    ("is the square root of the right one. A square is missing.", np.square),
    ("is one divided by the right one. A fraction is upside down.", np.reciprocal),
    ("is 1 too large. Python counts from 0.", lambda a: a - 1),
    ("is 1 too small. Check where your counting starts.", lambda a: a + 1),
    ("is one minus the right one. It measures the opposite.", lambda a: 1 - a),
    ("is transposed: its rows should be its columns.", np.transpose),
    ("is right, but in reverse order. `sort` and `argsort` start with the least.", np.flipud),
]
ORDINALS = ["first", "second", "third", "fourth", "fifth"]


class Slip(NamedTuple):
    message: str
    repair: Repair


def slips_for(case: Case, n_parts: int) -> Iterator[Slip]:
    """The slips to try on a task with arguments like these. ``n_parts`` is 0 for a single value."""
    yield from _in_the_answer(n_parts)
    yield from _in_the_arguments(case)
    for end, word in (0, "first"), (-1, "last"):
        advice = "Check the range of each loop and slice."
        for axis, noun in (0, "entry" if "X" not in case else "row of X"), (1, "column"):
            message = f"Your answer is right if the {word} {noun} is left out. {advice}"
            yield Slip(message, partial(_without, end, axis))


def _in_the_answer(n_parts: int) -> Iterator[Slip]:
    changes = [(text, partial(_ignoring_case, change)) for text, change in CHANGES]
    for name, factor, advice in FACTORS:
        for power, word in (-1, "large"), (1, "small"):
            text = f"is too {word} by the factor {name}. {advice}"
            changes.append((text, partial(_scaled, factor, power)))
    subjects: dict[int | None, str] = {None: "Your answer"}
    subjects |= {
        k: f"The {word} value that you return" for k, word in enumerate(ORDINALS[:n_parts])
    }
    for (part, subject), (text, change) in itertools.product(subjects.items(), changes):
        yield Slip(f"{subject} {text}", partial(_changed, part, change))
    for order in list(itertools.permutations(range(n_parts)))[1:]:
        message = "You return the right values, but in another order than the task asks for."
        yield Slip(message, partial(_reordered, order))


def _in_the_arguments(case: Case) -> Iterator[Slip]:
    prices = [name for name in case if name in PRICES]
    for names in [[name] for name in prices] + [prices] * (len(prices) > 1):
        symbol = " and ".join(PRICES[name] for name in names)
        for text, factor, advice in FACTORS:
            for power, word in (1, "multiplied"), (-1, "divided"):
                message = f"Your answer is the right one for {symbol} {word} by {text}. {advice}"
                yield Slip(message, partial(_repriced, names, factor, power))
        message = f"Your answer is the right one with {symbol} set to 0, so it has had no effect."
        yield Slip(message, partial(_repriced, names, lambda n: 0, 1))
    numbers = [name for name, v in case.items() if isinstance(v, float) and name[0] != "_"]
    for a, b in itertools.combinations(numbers, 2):
        message = f"Your answer is the right one with `{a}` and `{b}` swapped."
        yield Slip(message, partial(_swapped, a, b))


def _data(case: Case) -> np.ndarray:
    """X, or else the first array among the arguments. N is its length."""
    return case.get("X", next((v for v in case.values() if np.ndim(v)), np.empty(0)))


def _ignoring_case(change: Callable, _case: Case, value: Any) -> Any:
    return change(value)


def _scaled(factor: Callable, power: int, case: Case, value: Any) -> Any:
    return value * factor(len(_data(case)) or np.nan) ** power


def _changed(part: int | None, change: Callable, case: Case, answer: Any) -> tuple[Case, Any]:
    if not isinstance(answer, tuple):
        return case, change(case, answer)
    return case, tuple(change(case, v) if part in (k, None) else v for k, v in enumerate(answer))


def _reordered(order: tuple[int, ...], case: Case, answer: tuple) -> tuple[Case, Any]:
    return case, tuple(answer[k] for k in order)


def _repriced(
    names: list[str], factor: Callable, power: int, case: Case, answer: Any
) -> tuple[Case, Any]:
    return case | {name: _scaled(factor, power, case, case[name]) for name in names}, answer


def _swapped(a: str, b: str, case: Case, answer: Any) -> tuple[Case, Any]:
    return case | {a: case[b], b: case[a]}, answer


def _without(end: int, axis: int, case: Case, answer: Any) -> tuple[Case, Any]:
    """Take one row or column out of the data, and out of every other array that has as many."""
    data = _data(case)
    size = data.shape[axis]
    if size == 1:  # nothing would be left
        raise ValueError

    def cut(value: Any) -> Any:
        axes = [k for k, n in enumerate(np.shape(value)) if n == size]
        return np.delete(value, end, axes[-1 if axis else 0]) if axes else value

    def cut_if_untouched(value: Any) -> Any:
        """A missed entry is still the 0 that it began as, or a copy of the input."""
        if size in np.shape(value):
            entry = np.take(value, end, np.shape(value).index(size))
            if np.any(entry != 0) and not (data.ndim == 1 and np.all(entry == data[end])):
                raise ValueError
        return cut(value)

    smaller = {name: cut(value) for name, value in case.items()}
    if isinstance(answer, tuple):
        return smaller, tuple(map(cut_if_untouched, answer))
    return smaller, cut_if_untouched(answer)
