"""A cause is named only when it is certain, and the common slips are known in any task."""

import numpy as np
import pytest
from numba import njit

from lassokit.homework import check, summary
from lassokit.homework.attempt import attempt
from lassokit.homework.marking import mark
from lassokit.homework.sets.problems import equals
from lassokit.homework.task import Clue, Criterion, Mistake, Task, gives
from tools.masters import MASTERS, marked
from tools.try_answers import answers_in, causes


def ridge(X, Y, lam):
    return np.linalg.solve(X.T @ X / len(X) + lam * np.eye(X.shape[1]), X.T @ Y / len(X))


def problems(lam):
    return lambda rng: [
        {"X": rng.normal(size=(N, p)), "Y": rng.normal(size=(N, 2)), "lam": lam}
        for N, p in [(5, 3), (9, 4)]
    ]


def told(answer, *mistakes, right=ridge, returns=lambda t: (t.X.shape[1], 2)):
    """The cause and the clue that an answer gets, in a task that lists only these mistakes."""
    judge = equals(lambda t: right(t.X, t.Y, t.lam), "It is not optimal.")
    criteria = [Criterion(f"λ = {lam}", 1, problems(lam), judge) for lam in (0.3, 1.0)]
    task = Task("ridge", returns, criteria, mistakes)
    feedback = mark(task, lambda calls: [attempt(answer, call) for call in calls], 0)
    first = next(verdict for verdict in feedback._verdicts if not verdict.passed)
    return first.diagnosis, first.clue


def without_last_column(X, Y, lam):
    return np.vstack([ridge(X[:, :-1], Y, lam), [0, 0]])


@pytest.mark.parametrize(
    ("phrase", "answer"),
    [
        ("too large by the factor 2.", lambda X, Y, lam: 2 * ridge(X, Y, lam)),
        ("too small by the factor √N.", lambda X, Y, lam: ridge(X, Y, lam) / len(X) ** 0.5),
        ("wrong sign", lambda X, Y, lam: -ridge(X, Y, lam)),
        ("transposed", lambda X, Y, lam: ridge(X, Y, lam).T),
        ("reverse order", lambda X, Y, lam: ridge(X, Y, lam)[::-1]),
        ("ddof", lambda X, Y, lam: ridge(X, Y, lam * (1 - 1 / len(X)))),
        ("λ divided by N.", lambda X, Y, lam: ridge(X, Y, lam / len(X))),
        ("λ set to 0", lambda X, Y, lam: ridge(X, Y, 0)),
        ("first row of X", lambda X, Y, lam: ridge(X[1:], Y[1:], lam)),
        ("last column", without_last_column),
    ],
)
def test_a_general_slip_is_named_in_a_task_that_lists_no_mistake(phrase, answer):
    assert phrase in told(answer)[0]


def test_a_negated_positive_answer_is_told_of_its_sign():
    def sizes(X, Y, lam):
        return abs(ridge(X, Y, lam))

    assert "wrong sign" in told(lambda *a: -sizes(*a), right=sizes)[0]
    assert "`abs` is missing" in told(ridge, right=sizes)[0]


def squared_lam(X, Y, lam):
    return ridge(X, Y, lam**2)


SQUARED = Mistake("You square λ.", gives(lambda t: squared_lam(t.X, t.Y, t.lam)))


def test_a_slip_that_no_repair_undoes_is_told_no_cause():
    assert told(squared_lam) == ("", "")


def test_a_mistake_is_named_unless_a_rival_explains_as_much():
    rival = Mistake("You take 0.09 for 0.3.", gives(lambda t: ridge(t.X, t.Y, t.lam**2)))
    clue = Clue("It is shrunk too little.", lambda t: True)
    assert told(squared_lam, clue, SQUARED) == (SQUARED.message, "")
    assert told(squared_lam, clue, SQUARED, rival) == ("", clue.message)


def test_a_rival_that_would_have_failed_a_passed_case_is_ruled_out():
    rival = Mistake("You take 0.09 for λ.", gives(lambda t: ridge(t.X, t.Y, 0.09)))
    assert told(squared_lam, SQUARED, rival) == (SQUARED.message, "")


def test_a_constant_answer_is_told_so_and_no_cause():
    huge = Mistake("Your λ is huge.", gives(lambda t: ridge(t.X, t.Y, 1e12)))
    cause, clue = told(lambda X, Y, lam: np.zeros((X.shape[1], 2)), huge)
    assert cause == "" and "Every number that you return is 0" in clue


def test_a_mistake_that_explains_one_criterion_of_two_is_not_named():
    assert told(lambda X, Y, lam: ridge(X, Y, 0.09), SQUARED) == ("", "")


def test_mistakes_in_different_parts_are_both_named():
    def sums(X, Y, lam):
        return X.sum(), Y.sum()

    mistakes = [
        Mistake("The first is a maximum.", lambda t: t.got[0] == t.X.max(), part=0),
        Mistake("The second is a minimum.", lambda t: t.got[1] == t.Y.min(), part=1),
    ]
    task = {"right": sums, "returns": lambda t: [(), ()]}
    cause, _ = told(lambda X, Y, lam: (X.max(), Y.min()), *mistakes, **task)
    assert cause == "The first is a maximum. The second is a minimum."
    assert "another order" in told(lambda X, Y, lam: sums(Y, X, lam), **task)[0]


NOTEBOOK = """
@njit
def soft_threshold(x, lam):
    return np.sign(x) * np.maximum(np.abs(x) - {threshold}, 0.0)

def helper(z, lam):
    return soft_threshold(z, lam)

def one_predictor_lasso(x, y, lam):
    return {call}(x @ y / len(y), lam) / {curvature}
"""


def notebook(threshold="lam / 2", call="helper", curvature="np.mean(x**2)"):
    namespace = {"np": np, "njit": njit, "lk": __import__("lassokit")}
    exec(NOTEBOOK.format(threshold=threshold, call=call, curvature=curvature), namespace)
    return namespace


def test_a_task_that_calls_an_earlier_wrong_answer_points_back_to_it():
    answers = notebook()
    alone = check("one_predictor_lasso", answers["one_predictor_lasso"])
    for feedback in alone, summary("hw03", answers).feedback[3]:
        assert "Go back to `soft_threshold` first" in feedback.note
        assert "Likely cause" not in feedback._repr_html_()


@pytest.mark.parametrize("change", [{"threshold": "lam"}, {"call": "lk.prox.soft_threshold"}])
def test_an_earlier_answer_that_is_right_or_not_called_gets_no_blame(change):
    answer = notebook(curvature="1", **change)["one_predictor_lasso"]
    feedback = check("one_predictor_lasso", answer)
    assert feedback.score < feedback.max_score and feedback.note == ""


def test_a_factor_near_1_is_not_blamed_for_one_share_that_it_repairs_by_chance():
    answer = answers_in(MASTERS / "trials/hw12_second.py")["held_out_auc__wrong_4"]
    feedback = marked("held_out_auc", answer, seed=14)
    assert feedback.score < feedback.max_score
    assert not causes(feedback)
