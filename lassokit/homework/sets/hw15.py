"""Inference after selection."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.linalg import norm
from scipy.special import log_ndtr, ndtr

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.sets.mistakes import known_by
from lassokit.homework.sets.problems import Cases, equals, regression, tidy
from lassokit.homework.task import Case, Clue, Criterion, Mistake, Rng, Task, Trial, close

INFERENCE = ("lassokit.inference",)


def variants(rule: Callable, changes: list[tuple[str, dict]], part: int | None = None) -> list:
    """A mistake for each wrong option of the rule. Those with one message are one mistake."""

    def explains(message: str, t: Trial) -> bool:
        answers = [rule(t, **options) for text, options in changes if text == message]
        if part is not None:
            return any(close(t.got[part], answer[part], 1e-6) for answer in answers)
        return any(close(t.got, answer, 1e-6) for answer in answers)

    return [Mistake(message, partial(explains, message), part=part) for message in dict(changes)]


# unsigned_pivot(b, theta, se, lam)


def beyond(sign: int) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        # Both tails hold mass, on either side of θ = 0. One b is barely selected.
        for se, theta, past in (1, 0, 0.5), (1, 0.6, 0.3), (2, -0.9, 0.8), (0.5, 0.3, 0.02):
            lam, theta = tidy(rng, 1.1 * se, 1.5 * se), round(theta * rng.uniform(0.8, 1.2), 2)
            yield {"b": round(sign * (lam + past), 2), "theta": theta, "se": float(se), "lam": lam}
        # Here θ lies further out than b, so that b − θ and b have opposite signs.
        yield {"b": sign * 1.0, "theta": sign * tidy(rng, 1.2, 1.5), "se": 1.5, "lam": 0.8}

    return cases


def far_out(rng: Rng) -> Iterator[Case]:
    for sign, se, theta in (1, 1.0, 0.0), (-1, 1.0, 0.01), (1, 0.5, -0.01), (-1, 2.0, -1.0):
        lam = tidy(rng, 41 * se, 45 * se)
        yield {"b": round(sign * (lam + 0.02 * se), 2), "theta": theta, "se": se, "lam": lam}


def pivot(t: Trial, signed: bool = False, gap: bool = False, other: bool = True, **new: Any) -> Any:
    """Each mass is measured against the whole of the two tails, so none underflows."""
    theta, se, sign = new.get("theta", t.theta), new.get("se", t.se), np.sign(t.b)
    near, far, past = log_ndtr(
        (np.array([1, -1, 1]) * sign * theta - [t.lam, t.lam, abs(t.b)]) / se
    )
    total = near if signed else np.logaddexp(near, far)
    if "twice" in new:  # the tail on that side, or else the one that holds b
        total = np.log(2) + (far if new["twice"] == -sign else near)
    if "product" in new:
        total = near + far
    if "by_theta" in new and sign * (t.b - theta) < 0:
        share = np.exp(log_ndtr(-abs(t.b - theta) / se) - total)
        return share if t.b < theta else 1 - share
    if new.get("flip") == sign:
        return 1 - pivot(t)
    if t.b < 0:
        return np.exp(past - total)
    if new.get("from_above"):
        return 1 - np.exp(past - total)
    if gap:
        return ndtr((t.b - theta) / se) / np.exp(total)
    return (
        np.exp(near - total) - np.exp(past - total) + (other and not signed) * np.exp(far - total)
    )


def unless_far_out(message: str, explains: Callable[[Trial], Any]) -> Mistake:
    """Any formula may also lose its digits far out, so the other cases decide the cause."""
    return Mistake(message, lambda t: t.lam > 40 * t.se or explains(t))


is_pivot = equals(pivot, "This is not the probability of B ≤ b, given |B| > λ.", 1e-6)
LOST = "It fails only far out, where Φ itself rounds to 0 or 1. Stay with logarithms until the end."
DOUBLED = "You double one tail, but the two are equal only when θ = 0."
PRODUCT = "You add two logarithms, which multiplies the tails. `np.logaddexp` adds the tails."
PIVOT_CHANGES: list[tuple[str, dict]] = [
    ("You condition on the sign too, as the chapter did. Keep both tails.", {"signed": True}),
    ("For b > λ you count the values between −λ and λ, which are not selected.", {"gap": True}),
    ("For b > λ you leave out the lower tail, all of which lies below b.", {"other": False}),
    *((DOUBLED, {"twice": side, "from_above": way}) for side in (-1, 0, 1) for way in (0, 1)),
    *((PRODUCT, {"product": True, "from_above": way}) for way in (0, 1)),
    ("You choose the tail by the sign of b − θ. The sign of b decides it.", {"by_theta": True}),
    ("For b > λ you return the share above b. The task asks for that below it.", {"flip": 1}),
    ("For b < −λ you return the share above b. The task asks for that below it.", {"flip": -1}),
    ("You centre the normal distribution at 0, and not at θ.", {"theta": 0.0}),
    ("You do not divide by the standard error.", {"se": 1.0}),
]

UNSIGNED_PIVOT = Task(
    "unsigned_pivot",
    returns=lambda t: (),
    criteria=[
        Criterion("is right for b < −λ", 1, beyond(-1), is_pivot),
        Criterion("is right for b > λ", 2, beyond(1), is_pivot),
        Criterion("is right 40 standard errors out", 1, far_out, is_pivot),
    ],
    mistakes=[
        *(unless_far_out(m.message, m.explains) for m in variants(pivot, PIVOT_CHANGES)),
        unless_far_out(LOST, lambda t: close(t.got, pivot(t), 1e-6)),
    ],
    forbids=INFERENCE,
    keeps_inputs=False,
)


# polyhedron_limits(A, c, y, eta)


def polyhedra(unit_eta: bool, parallel: bool = False) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        # Three faces lie on each side. The nearest along the line has not the least slack.
        for N, scale, shift in (2, 1, 0), (3, 8, 2), (7, 0.25, 3), (9, 1, 5):
            eta = rng.permutation(np.resize([0.6, -0.8] if unit_eta else [1.0, -2.0], N))
            eta /= norm(eta) if unit_eta else 1
            speeds = scale * np.array([1, 0.2, 0.6, -1, -0.2, -0.6]) * rng.uniform(0.8, 1, 6)
            A = rng.normal(size=(6, N))
            A = (A + np.outer(speeds - A @ eta / (eta @ eta), eta)).round(3)
            slack = abs(speeds) * tidy(rng, 1, 1.3, 6) * np.tile([1, 2, 4], 2)
            if parallel:
                face = np.r_[eta[1], -eta[0], np.zeros(N - 2)]
                A, slack = np.vstack([A, face, -face]), np.r_[slack, 0.02, 0.03]
            y = (tidy(rng, -1, 1, N) + (-1) ** shift * 5 * eta).round(2)  # η'y has either sign
            order = np.roll(range(len(A)), shift)
            yield {"A": A[order], "c": (A @ y + slack).round(3)[order], "y": y, "eta": eta}

    return cases


def limits(
    t: Trial, power: float = 1, start: int = 1, rule: str = "nearest", way: int = 1
) -> tuple:
    speeds, slack = t.A @ t.eta / (t.eta @ t.eta) ** power, t.c - t.A @ t.y * (rule != "origin")
    down, up = (np.flatnonzero(side * speeds > 1e-12) for side in (-1, 1))
    keys = {"furthest": -abs(slack / speeds), "slack": slack}.get(rule, slack / abs(speeds))
    faces = [side[keys[side].argmin()] for side in (down, up)]
    return tuple(start * t.eta @ t.y + way * slack[faces] / speeds[faces])


def is_on_the_boundary(t: Trial) -> str | None:
    for name, value, side in zip(["lower", "upper"], t.got, [-1, 1]):
        step = value - t.eta @ t.y
        excess = np.max(t.A @ (t.y + step * t.eta / (t.eta @ t.eta)) - t.c)
        if side * step <= 0:
            return f"Your {name} limit is on the wrong side of η'y, which lies between the limits."
        if abs(excess) > 1e-6:
            where = "outside" if excess > 0 else "still strictly inside"
            return f"At your {name} limit, the point of the line is {where} the polyhedron."
    return None


def splits_at_zero(t: Trial) -> bool:
    speeds = t.A @ t.eta / (t.eta @ t.eta)
    moves = abs(speeds) > 1e-12
    ends = t.eta @ t.y + (t.c - t.A @ t.y)[moves] / speeds[moves]
    nearest = ends[ends < 0].max(initial=-np.inf), ends[ends > 0].min(initial=np.inf)
    return np.allclose(t.got, nearest)


STEP = "Adding δη to y changes η'y by δ times η'η."
LIMIT_CHANGES: list[tuple[str, dict]] = [
    (f"You slide y along η without dividing by η'η. {STEP}", {"power": 0}),
    (f"You divide η by its length, and not by its squared length. {STEP}", {"power": 0.5}),
    ("You return how far η'y can move. Add its present value to get the limits.", {"start": 0}),
    ("You count η'y twice. Once it is taken out of y, a crossing is itself a limit.", {"start": 2}),
    ("You use Ay − c. The room that is left is c − Ay.", {"rule": "furthest", "way": -1}),
    ("You take the furthest face on each side. The nearest one stops you.", {"rule": "furthest"}),
    ("You take the face with the least c − Ay. Another may be reached first.", {"rule": "slack"}),
    ("You use c where the room that is left, c − Ay, belongs.", {"rule": "origin"}),
    ("You use c where the room that is left, c − Ay, belongs.", {"rule": "origin", "start": 0}),
]

POLYHEDRON_LIMITS = Task(
    "polyhedron_limits",
    returns=lambda t: [(), ()],
    criteria=[
        Criterion("finds both limits when η has length 1", 1, polyhedra(True), is_on_the_boundary),
        Criterion("finds them for any η", 1, polyhedra(False), is_on_the_boundary),
        Criterion(
            "allows faces parallel to the line", 1, polyhedra(False, True), is_on_the_boundary
        ),
    ],
    mistakes=[
        *variants(limits, LIMIT_CHANGES),
        Mistake(
            "You call a limit lower if it is negative. It is lower if it lies below η'y.",
            splits_at_zero,
        ),
        Mistake(
            "It fails only if an entry of Aη is 0. The line never reaches that face: leave it out.",
            lambda t: abs(t.A @ t.eta).min() < 1e-12,
        ),
    ],
    forbids=INFERENCE,
)


# winner_limit(X, y)


def crossings(X: Matrix, y: Vector, signed: bool = True, slope: int = 1, by: Any = abs) -> Matrix:
    """The m at which each rival's c_k reaches m (first row) or −m (second row)."""
    c = y @ X / len(y)
    j = by(c).argmax()
    rho, sides = X[:, j] @ X / len(y), np.array([[1], [-1]])
    rest, rho[j] = c - rho * c[j], 0
    levels = sides * rest / (1 - slope * sides * rho * (np.sign(c[j]) if signed else 1))
    levels[:, j] = -np.inf
    return levels


def winners(sign: int, side: int) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        # The rival that sets the limit is not the runner-up. It and the winner stand at the ends.
        # As m falls, that rival either shrinks more slowly, or passes through 0 and grows again.
        for N, p, last, turns in (6, 3, 0, False), (12, 4, 1, True), (30, 8, 0, False):
            for rival_sign in [side] if side else [1, -1]:
                X, y = contest(rng, N, p, sign, rival_sign, turns)
                yield {"X": X[:, ::-1].copy() if last else X, "y": y}

    return cases


def contest(
    rng: Rng, N: int, p: int, sign: int, rival_sign: int, turns: bool
) -> tuple[Matrix, Vector]:
    while True:
        data = rng.normal(size=(N, p + 1)) + rng.normal(size=(N, 1)) * rng.choice([-1, 1], p + 1)
        data -= data.mean(axis=0)
        X, y = data[:, 1:] / data[:, 1:].std(axis=0), data[:, 0]
        order, levels = np.argsort(-abs(y @ X)), crossings(X, y)
        row, rival = np.unravel_index(levels.argmax(), levels.shape)
        now = (1 - 2 * row) * y @ X[:, rival] / N  # positive if it has the sign that it ties with
        fits = now < -0.01 if turns else now > levels.max() + 0.01
        if fits and rival != order[1] and np.sort(levels, axis=None)[-2] < levels.max() - 0.01:
            X[:, order[0]] *= sign * np.sign(y @ X[:, order[0]])
            X[:, rival] *= rival_sign * (1 - 2 * row)
            return X[:, [order[0], *order[1:][order[1:] != rival], rival]], y


def winner(t: Trial, rows: Any = slice(2), **options: Any) -> float:
    return crossings(t.X, t.y, **options)[rows].max()


def runner_up_only(t: Trial) -> float:
    return crossings(t.X, t.y)[:, np.argsort(abs(t.y @ t.X))[-2]].max()


def last_crossing(t: Trial) -> float:
    levels = crossings(t.X, t.y)
    return levels[levels > 0].min()


def present_signs_only(t: Trial) -> float:
    at_plus, at_minus = crossings(t.X, t.y)
    return np.where(t.y @ t.X > 0, at_plus, at_minus).max()


def by_sizes(t: Trial, slope: int) -> float:
    """The answer if every denominator is 1 − slope |ρ|."""
    both = np.array([crossings(t.X, t.y, slope=way).max(axis=0) for way in (1, -1)])
    return (both.max(axis=0) if slope > 0 else both.min(axis=0)).max()


is_limit = equals(winner, "This is not where another column first ties with the winner.", 1e-6)
ONE_SIDE = "You look at one side only. A rival ties when its c_k reaches m, and also at −m."
SIZES = "You use |ρ| in the denominator. The sign before ρ depends on the side of the tie."
WINNER_CHANGES: list[tuple[str, dict]] = [
    ("You treat the winner's correlation as positive. Keep track of its sign.", {"signed": False}),
    ("You return the size of a rival at m = 0. But the rivals move as m does.", {"slope": 0}),
    ("The term with ρ in your denominators has the wrong sign.", {"slope": -1}),
    ("You take the largest c_j as the winner, and not the largest |c_j|.", {"by": np.positive}),
    *((ONE_SIDE, {"rows": row}) for row in (0, 1)),
]

WINNER_LIMIT = Task(
    "winner_limit",
    returns=lambda t: (),
    criteria=[
        Criterion("is right when winner and rival are positive", 1, winners(1, 1), is_limit),
        Criterion("is right when the rival is negative", 1, winners(1, -1), is_limit),
        Criterion("is right when the winner is negative", 1, winners(-1, 0), is_limit),
    ],
    mistakes=[
        *variants(winner, WINNER_CHANGES),
        known_by(
            "You return the second largest |c_k|. That is right only for orthogonal columns: the "
            "other correlations move when y slides.",
            lambda t: np.sort(abs(t.y @ t.X))[-2] / len(t.y),
        ),
        known_by("You look at the runner-up alone. Another rival may tie first.", runner_up_only),
        known_by(
            "You take the least positive crossing. As m falls, it meets the greatest one first.",
            last_crossing,
        ),
        known_by(
            "You let a rival tie only with the sign that it has now. As y slides, its c_k can pass "
            "through 0, and tie on the other side.",
            present_signs_only,
        ),
        *(known_by(SIZES, partial(by_sizes, slope=slope)) for slope in (1, -1)),
        known_by(
            "You return the limit of c_j, which is negative here. The task asks for that of |c_j|.",
            lambda t: winner(t) * np.sign(max(t.y @ t.X, key=abs)),
        ),
    ],
    forbids=INFERENCE,
)


# debiased_contrast(X, y, coef, Z, a, noise_sd)


def contrasts(rng: Rng) -> Iterator[Case]:
    for N, weights in (6, [1, -1, 0]), (20, [0.5, 0, 0, -2, 1.5]), (9, tidy(rng, -2, 2, 12)):
        X, y = regression(rng, N, len(weights), correlation=0.6)
        Z = np.empty(X.shape)
        for j, column in enumerate(X.T):
            others = np.delete(X, j, axis=1)
            Z[:, j] = column - lk.lasso(others, column, 0.1).predict(others)
        coef = lk.lasso(X, y, 0.3 * lk.lam_max(X, y)).coef
        a, noise_sd = np.array(weights, float), tidy(rng, 2.2, 2.8)
        yield {"X": X, "y": y, "coef": coef, "Z": Z, "a": a, "noise_sd": noise_sd}


def contrast(t: Trial, divisor: str = "z'x", back: int = 1, fit: int = 1, **new: Any) -> tuple:
    squares = np.sum(t.Z**2, axis=0)
    divisors = {"z'x": np.sum(t.Z * t.X, axis=0), "z'z": squares, "N": len(t.y)}
    terms = t.Z * t.a / divisors[divisor] * (t.coef != 0 if "selected" in new else 1)
    correction = np.sum((t.y - fit * t.X @ t.coef) @ terms)
    spread = norm(norm(terms, axis=0), new["add"]) if "add" in new else norm(terms.sum(axis=1))
    estimate = new.get("start", 1) * t.a @ t.coef + back * correction
    return estimate, t.noise_sd ** new.get("power", 1) * spread


def part_is_right(part: int, complaint: str) -> Callable[[Trial], str | None]:
    return lambda t: None if close(t.got[part], contrast(t)[part], 1e-6) else complaint


TERM_CHANGES: list[tuple[str, dict]] = [
    (
        "You divide by z'z, and not by z'x. They are equal only for least squares.",
        {"divisor": "z'z"},
    ),
    ("You divide by N, and not by z'x.", {"divisor": "N"}),
    (
        "You leave out the predictors that the lasso set to 0. They are corrected too.",
        {"selected": 1},
    ),
]
SHARED = "The estimates share one noise vector. Write their sum as one vector times ε."
ESTIMATE_CHANGES: list[tuple[str, dict]] = [
    ("Your estimate is the lasso's own, with no correction.", {"back": 0}),
    ("You subtract the correction. The residual is y − Xβ, and it is added.", {"back": -1}),
    ("Your correction uses y, and not the lasso's residual.", {"fit": 0}),
    ("You return the correction alone. Add the lasso's estimate.", {"start": 0}),
]
ERROR_CHANGES: list[tuple[str, dict]] = [
    (f"You add variances, as if the estimates were independent. {SHARED}", {"add": 2}),
    (f"You add standard errors. {SHARED}", {"add": 1}),
    ("Your standard error leaves out σ.", {"power": 0}),
    ("Your standard error has σ² in place of σ.", {"power": 2}),
    ("Your standard error has √σ in place of σ. The variance holds σ².", {"power": 0.5}),
]

DEBIASED_CONTRAST = Task(
    "debiased_contrast",
    returns=lambda t: [(), ()],
    criteria=[
        Criterion("gives the estimate", 1, contrasts, part_is_right(0, "This is not a'b.")),
        Criterion(
            "gives its standard error",
            2,
            contrasts,
            part_is_right(1, "This is not the standard deviation of the noise term of a'b."),
        ),
    ],
    mistakes=[
        *variants(contrast, TERM_CHANGES + ESTIMATE_CHANGES, part=0),
        *variants(contrast, TERM_CHANGES + ERROR_CHANGES, part=1),
    ],
    forbids=INFERENCE,
)


# knockoff_q_values(W)


def scores(*patterns: str) -> Cases:
    """A pattern gives the signs from the largest size down. Those in one word have one size."""

    def cases(rng: Rng) -> Iterator[Case]:
        for pattern in patterns:
            words = pattern.split()
            sizes = np.cumsum(tidy(rng, 0.1, 0.4, len(words)))[::-1].round(2)
            W = [
                size * ("-0+".index(sign) - 1) for size, word in zip(sizes, words) for sign in word
            ]
            yield {"W": np.array([W[-1], *rng.permutation(W[1:-1]), W[0]])}

    return cases


def q_values(t: Trial, one: int = 1, cap: float = 1, strict: str = "", **new: Any) -> Vector:
    taus = np.unique(abs(t.W[(t.W != 0) | new.get("zero", False)]))[:, None]
    negatives = np.sum(-taus > t.W if "-" in strict else -taus >= t.W, axis=1)
    positives = np.sum(taus < t.W if "+" in strict else taus <= t.W, axis=1)
    shares = (one + negatives) / np.maximum(positives, 1)
    allowed = new.get("test", np.less_equal)(taus, new.get("size", np.positive)(t.W))
    best = np.where(allowed & (t.W > 0 if "test" in new else True), shares[:, None], np.inf).min(0)
    return np.where(np.isinf(best), 1.0, np.minimum(best, cap))


def one_at_a_time(t: Trial, reverse: bool, kind: Any) -> Vector:
    """The answer from running counts down the sorted scores, which cut through ties."""
    order = np.argsort(abs(t.W), kind=kind)[::-1] if reverse else np.argsort(-abs(t.W), kind=kind)
    W = t.W[order]
    shares = (1 + np.cumsum(W < 0)) / np.maximum(np.cumsum(W > 0), 1)
    best = np.minimum.accumulate(shares[::-1])[::-1]
    return np.where(W > 0, np.minimum(best, 1), 1)[np.argsort(order)]


are_levels = equals(q_values, "These are not the least levels that select each predictor.", 1e-6)
Q_CHANGES: list[tuple[str, dict]] = [
    ("The 1 is missing from the numerator of the estimate.", {"one": 0}),
    ("Some of your values exceed 1. The task asks for 1 there.", {"cap": np.inf}),
    ("You count W < −τ. A score of exactly −τ counts too.", {"strict": "-"}),
    ("You count W > τ. A score of exactly τ is selected too.", {"strict": "+"}),
    ("Both of your counts leave out the scores whose size is exactly τ.", {"strict": "+-"}),
    (
        "You allow τ = 0. The threshold is positive, so a score of 0 is never selected.",
        {"zero": True},
    ),
    ("You use only τ = W_j. A smaller τ selects j too, and may do better.", {"test": np.equal}),
    ("You take the best τ above W_j. Those do not select j.", {"test": np.greater_equal}),
    ("You treat a negative score by its size. It is never selected.", {"size": abs}),
]
FALLING = scores("+ + + - +", "+ + + + - + + - - +", "+ - + + + + + - + + - - - + - +")
HOPELESS = scores("+ + - - - +", "- + - +", "- - -", "+ + + + + - - - - - - - + -")
TIED = scores("+ + +- 0", "++ + +- ++-- 000 0", "+++ +- - +-- +", "+ + + 0")


def ties(rng: Rng) -> Iterator[Case]:
    # The first case comes twice, with its tied pair swapped, so that a sort meets both orders.
    first, *others = TIED(rng)
    W = first["W"]
    yield from (first, {"W": np.where(abs(W) == -W.min(), -W, W)}, *others)


KNOCKOFF_Q_VALUES = Task(
    "knockoff_q_values",
    returns=lambda t: t.W.shape,
    criteria=[
        Criterion("is right when the estimate rises and falls", 1, FALLING, are_levels),
        Criterion("gives 1 where no smaller level selects", 1, HOPELESS, are_levels),
        Criterion("is right with ties and zeros", 1, ties, are_levels),
    ],
    mistakes=[
        *variants(q_values, Q_CHANGES),
        known_by(
            "You count the sorted scores one at a time. Those of one size must enter together.",
            *(
                partial(one_at_a_time, reverse=way, kind=kind)
                for way in (False, True)
                for kind in (None, "stable")
            ),
        ),
        Mistake(
            "Your values are only near the right ones, as from a grid of levels or from rounding. "
            "Each q-value below 1 is exactly one of the ratios.",
            lambda t: close(t.got, q_values(t), 0.011) and close(t.got, t.got.round(4), 1e-9),
        ),
        Clue(
            "Your values are right, but in another order than the scores in W.",
            lambda t: close(np.sort(t.got), np.sort(q_values(t))),
        ),
        Clue(
            "It fails only when two scores have the same size, or a score is 0.",
            lambda t: len(np.unique(abs(t.W[t.W != 0]))) < len(t.W),
        ),
    ],
    forbids=INFERENCE,
)

TASKS = [UNSIGNED_PIVOT, POLYHEDRON_LIMITS, WINNER_LIMIT, DEBIASED_CONTRAST, KNOCKOFF_Q_VALUES]
