"""Ways to list a task's mistakes by the wrong answers that they lead to."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from lassokit.core.types import ArrayLike
from lassokit.homework.task import Mistake, Trial, close, gives

Test = Callable[[Trial], Any]
Variants: TypeAlias = list[tuple[str, Callable]]  # wrong rules, each after its message


def alike(got: ArrayLike, wrong: ArrayLike) -> bool:
    """Whether two answers agree, or have both blown up, after which rounding decides the rest."""
    return close(got, wrong, 1e-6) or not (abs(got).max() < 1e6 or abs(wrong).max() < 1e6)


def leads_to(message: str, *wrong: Callable[[Trial], ArrayLike]) -> Mistake:
    """A mistake that is known by its answer, which may take any of these forms."""
    return Mistake(message, lambda t: any(alike(t.got, answer(t)) for answer in wrong))


def known_by(message: str, *wrong: Test, tol: float = 1e-6) -> Mistake:
    """The same, for answers that never blow up."""
    return Mistake(message, lambda t: any(close(t.got, answer(t), tol) for answer in wrong))


def from_tests(tests: dict[str, Test]) -> list[Mistake]:
    """A mistake for each message, from the test that recognizes it."""
    return [Mistake(message, test) for message, test in tests.items()]


def from_answers(answers: dict[str, Test], tol: float = 1e-7) -> list[Mistake]:
    """A mistake for each message, from the wrong answer that it leads to."""
    return [Mistake(message, gives(answer, tol)) for message, answer in answers.items()]


def from_variants(fits: Callable, variants: Variants, part: int | None = None) -> list[Mistake]:
    """One mistake per variant. ``fits(variant, t)`` says whether the variant gives the answer."""
    return [Mistake(message, partial(fits, variant), part=part) for message, variant in variants]
