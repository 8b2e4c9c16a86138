"""The group lasso."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.linalg import eigh, norm, pinv, qr, solve

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.pictures import REFERENCE, YOURS
from lassokit.homework.sets.mistakes import from_tests
from lassokit.homework.sets.problems import equals, real_rows, tidy
from lassokit.homework.slips import DDOF, LENGTH
from lassokit.homework.task import SOLVERS, Case, Clue, Criterion, Mistake, Rng, Task, Trial, close
from lassokit.prox import block_soft_threshold as block
from lassokit.textbook.blocks import block_update
from lassokit.textbook.trace import soft

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WEIGHTS = {0: "The weight √p is missing.", 1: "The weight is p, and its square root is missing."}
ENDS = {0: "Your loop misses the first group.", -1: "Your loop misses the last group."}
ORDER = "You take the groups to lie side by side, in the order of their labels. They need not."


def members(t: Trial) -> np.ndarray:
    """A row for each group, which is True at its columns."""
    return np.unique(t.groups)[:, None] == t.groups


def directions(v: Vector, groups: np.ndarray) -> Vector:
    """v with each group scaled to the length √p_g. A group of zeros stays zero."""
    return v * np.sqrt(np.bincount(groups) / np.bincount(groups, v**2).clip(1e-300))[groups]


def misses(t: Trial, gradient: Vector, power: float = 0.5) -> Vector:
    """How far each group is from optimal, for this negative gradient and the weights p^power."""
    levels, lengths = t.lam * np.bincount(t.groups) ** power, norm(members(t) * t.got, axis=1)
    slopes = (levels / lengths.clip(1e-12))[t.groups] * t.got
    in_miss, out_miss = (norm(members(t) * v, axis=1) for v in (gradient - slopes, gradient))
    return np.where(lengths > 1e-12, in_miss, np.maximum(out_miss - levels, 0))


def ends_at(message: str, *answers: Callable[[Trial], Any]) -> Mistake:
    """A mistake that leads to one of these answers. A NaN from 0 / 0 is taken for a zero."""

    def fits(got: Vector, wrong: Vector) -> bool:
        return close(got, wrong, 1e-5) and got.any() == wrong.any()

    return Mistake(message, lambda t: any(fits(np.nan_to_num(t.got), a(t)) for a in answers))


# group_prox(z, groups, lam)


def vectors(scattered: bool) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        if not scattered:
            yield {"z": np.array([3, -4, 0.25]), "groups": np.array([0, 0, 1]), "lam": 0.5}
        else:  # a zero in a group that is in
            yield {"z": np.array([3.0, 2, 0, -4]), "groups": np.array([0, 1, 0, 0]), "lam": 0.5}
        groups = np.array([2, 0, 3, 1, 1, 0, 2, 1] if scattered else [0, 0, 1, 1, 1, 2, 3, 3])
        # Each group's length, as a share of its threshold.
        plans = [[3, 0.3, 1.03, 2], [0.97, 1.03, 0.3, 4], [2, 0.97, 0 if scattered else 0.97, 3]]
        for shares, lam, sign in zip(plans, tidy(rng, 1.2, 1.6, 3) * [1, 0.5, 2], (1, -1, 1)):
            z = directions(rng.uniform(0.5, 1.5, 8) * np.resize([-1, sign], 8), groups) * lam
            yield {"z": np.round(z * np.take(shares, groups), 2), "groups": groups, "lam": lam}

    return cases


def prox(t: Trial, rule: Callable = block, power: float = 0.5) -> Vector:
    """The result of applying a rule to each group of z and its level."""
    beta = np.zeros(len(t.z))
    for g in members(t):
        beta[g] = rule(t.z[g], t.lam * g.sum() ** power) if t.z[g].any() else 0
    return beta


def is_prox(t: Trial) -> str | None:
    sizes = misses(t, t.z - t.got)
    complaint = f"Group {sizes.argmax()} misses its optimality condition by {sizes.max():.3g}."
    return complaint if sizes.max() > 1e-7 else None


WRONG_RULES: dict[str, list[Callable]] = {
    "A group of zeros has length 0, and you divide by it.": [block],
    "A group below its weighted threshold is pushed through the origin. It should stop there.": [
        lambda z, c: z * (1 - c / norm(z)),
        lambda z, c: z * (1 - c / norm(z)) * (norm(z) > c / len(z) ** 0.5),
    ],
    "You threshold each entry by itself. It is the group's length that must be shortened.": [
        soft,
        lambda z, c: soft(z, c / len(z) ** 0.5),
    ],
    "You drop the right groups, but do not shorten the others by their weighted threshold.": [
        lambda z, c: z * (norm(z) > c),
        lambda z, c: block(z, c / len(z) ** 0.5) * (norm(z) > c),
        lambda z, c: block(z, c) * norm(z),
    ],
    "Your group size leaves out the zero entries. It must count every column.": [
        lambda z, c: block(z, c * np.mean(z != 0) ** 0.5)
    ],
    "You measure a group by something other than its Euclidean length.": [
        lambda z, c: z * max(1 - c / (z @ z), 0),
        lambda z, c: z * max(1 - c / abs(z).sum(), 0),
    ],
}

GROUP_PROX = Task(
    "group_prox",
    returns=lambda t: t.z.shape,
    criteria=[
        Criterion("is optimal for groups that lie side by side", 2, vectors(False), is_prox),
        Criterion(
            "is optimal for scattered groups, and groups of zeros", 1, vectors(True), is_prox
        ),
    ],
    mistakes=[
        *(ends_at(WEIGHTS[k], partial(prox, power=k)) for k in WEIGHTS),
        *(ends_at(ENDS[k], partial(lambda k, t: prox(t) * ~members(t)[k], k)) for k in ENDS),
        *(ends_at(k, *(partial(prox, rule=r) for r in WRONG_RULES[k])) for k in WRONG_RULES),
        ends_at(ORDER, lambda t: prox(t)[np.argsort(t.groups, kind="stable")]),
        ends_at(ORDER, lambda t: prox(Trial(z=t.z, groups=np.sort(t.groups), lam=t.lam))),
    ],
    forbids=(
        "lassokit.prox.block_soft_threshold",
        "lassokit.prox.sparse_group_threshold",
        *SOLVERS,
    ),
)


# group_entry_lambda(z, alpha)


def entries(*alphas: float) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        for alpha in alphas:
            mixed = np.r_[tidy(rng, 0.1, 0.9, 2), -tidy(rng, 6, 9), -0.2, tidy(rng, 4, 5.5)]
            negative = -rng.uniform([0.3, 0.1, 0.01], [0.6, 0.19, 0.05]).round(2)
            large = rng.uniform([1, -150, 300], [9, -100, 400]).round()
            yield from ({"z": z, "alpha": alpha} for z in (np.r_[3.0, -4], mixed, negative, large))
        yield {"z": np.linspace(-1, 2, 400), "alpha": alphas[0]}  # here λ is far below ‖z‖

    return cases


def excess(t: Trial, lam: float, power: float = 0.5, first: Callable = soft) -> float:
    """The length of the group's estimate, if this is positive. Otherwise the group is out."""
    return float(norm(first(t.z, lam * t.alpha)) - lam * (1 - t.alpha) * len(t.z) ** power)


def enters(t: Trial, left: Callable = excess, tol: float = 1e-5, **options: Any) -> bool:
    """Whether the answer is where ``left`` stops being positive."""
    return left(t, (1 - tol) * t.got, **options) > 0 >= left(t, (1 + tol) * t.got, **options)


def is_entry(t: Trial) -> str | None:
    side = "already out just below" if t.got > 0 >= excess(t, t.got) else "still in just above"
    return None if enters(t) else f"The group is {side} your λ."


def plot_entry(ax: "Axes", t: Trial) -> None:
    lams = np.linspace(0, 1.2 * abs(t.z).max(), 100)
    ax.plot(lams, [max(excess(t, lam), 0) for lam in lams], color=REFERENCE, label="‖β‖")
    ax.axvline(t.got, color=YOURS, label="your answer")
    ax.set(xlabel="λ", ylabel="length of the estimate")


def ends(t: Trial) -> Vector:
    return np.array([norm(t.z) / len(t.z) ** 0.5, abs(t.z).max()])


def from_the_ends(t: Trial) -> bool:
    shares = [1 - t.alpha, t.alpha]
    guesses = [ends(t)[1], *(ends(t) / shares), ends(t) @ shares]
    return 0 < t.alpha < 1 and any(close(t.got, guess, 1e-5) for guess in guesses)


WRONG_ENTRIES: dict[str, Callable[[Trial], Any]] = {
    **{WEIGHTS[k]: partial(enters, power=k) for k in WEIGHTS},
    "You let α weigh the group's norm. Here it is the lasso's share.": lambda t: enters(
        Trial(z=t.z, alpha=1 - t.alpha, got=t.got)
    ),
    "You combine the formulas for α = 0 and α = 1. Between them, which entries survive the first "
    "threshold depends on λ, so you must solve an equation.": from_the_ends,
    "This is the answer for α = 0, so α has had no effect.": lambda t: close(t.got, ends(t)[0]),
    "An `abs` is missing or misplaced: a negative entry counts as much as a positive.": lambda t: (
        enters(t, first=lambda z, c: np.maximum(z - c, 0))
        or close(abs(t.got), abs(t.z.max()))
        or (t.z.max() < 0 and abs(t.got) < 1e-6)
    ),
    "Your soft threshold pushes small entries through zero. They should stop there.": partial(
        enters, first=lambda z, c: abs(z) - c
    ),
    "A threshold lacks its share of λ: one has the factor α, and the other 1 − α.": lambda t: (
        enters(t, first=lambda z, _: soft(z, t.got))
        or enters(t, lambda t, lam: excess(t, lam) - lam * t.alpha * len(t.z) ** 0.5)
    ),
    "Your λ is right if the block threshold comes first. It must come second.": lambda t: (
        0 < t.alpha < 1 and close(t.got, 1 / (1 / ends(t) @ [1 - t.alpha, t.alpha]), 1e-5)
    ),
    "Only α = 1 goes wrong, where your λ is too large. There every large λ solves the equation, so "
    "a root finder may return any. Work this case out by hand.": lambda t: (
        t.alpha == 1 and t.got > 1.02 * abs(t.z).max()
    ),
    "Your λ is close, but not to six figures. Search more finely.": partial(enters, tol=0.02),
    "Your search stops at a fixed end of its bracket. The bracket must depend on z.": lambda t: any(
        close(t.got, end, 1e-5) for end in (1, 10, 20, 50, 100)
    ),
}

GROUP_ENTRY_LAMBDA = Task(
    "group_entry_lambda",
    returns=lambda t: (),
    criteria=[
        Criterion("is right for the group lasso and the lasso", 1, entries(0.0, 1.0), is_entry),
        Criterion("is right for a mixture", 1, entries(0.3, 0.8), is_entry),
    ],
    mistakes=from_tests(WRONG_ENTRIES),
    forbids=SOLVERS,
    plot=plot_entry,
)


# exact_block_update(H, z, level)


def blocks(correlated: bool) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        # The level is a share of ‖z‖. The eigenvalues are below 1, above it, or on both sides.
        near = product([3], [0.97, 1.03], [0.4, 8])
        for p, share, scale in (2, 0.4, 1), *near, (4, 0.3, 0.4), (5, 0.1, 1):
            V = qr(np.tri(p) + rng.uniform(0.3, 0.8, (p, p)))[0] if correlated else np.eye(p)
            H = np.round(scale * V * np.geomspace(0.25, 2, p) @ V.T, 2)
            z = np.round(V @ (tidy(rng, 1, 2, p) * (-1) ** np.arange(p)) * (p - 1), 2)
            yield {"H": H, "z": z, "level": round(share * norm(z), 2)}
        if not correlated:  # the bound on m is the root itself, and rounding moves it either way
            for z, c in product(([1.0, -1], [2.0, -3]), (0.2, 0.4, 0.6, 0.7)):
                yield {"H": 2 * np.eye(2), "z": np.array(z), "level": c}

    return cases


def update(t: Trial) -> Vector:
    return block_update(t.z, *eigh(t.H), t.level)


def is_block_update(t: Trial) -> str | None:
    if norm(t.z) <= t.level:
        return "This group is out, and your β is not exactly zero." if t.got.any() else None
    error = abs(t.got - update(t)).max()
    return None if close(t.got, update(t), 1e-5) else f"An entry of β is wrong by {error:.3g}."


def thresholds_after_solving(t: Trial) -> bool:
    shrunk = block(solve(t.H, t.z), t.level)
    return t.got.any() == shrunk.any() and (close(t.got, shrunk) or close(t.got, update(t), 1e-5))


def misrotated(t: Trial) -> bool:
    (d, V), same = eigh(t.H), np.eye(len(t.z))
    _, *pairs = product([V.T, V, same], [V, V.T, same])
    answers = [back @ block_update(forth @ t.z, d, same, t.level) for forth, back in pairs]
    return norm(t.z) > t.level and any(close(t.got, beta, 1e-5) for beta in answers)


def at_end_of_bracket(t: Trial) -> bool:
    tops = [1, 10, *np.outer([norm(t.z), norm(t.z) - t.level], [1, 1 / norm(t.H, 2)]).flat]
    return any(close(t.H @ t.got + t.level / m * t.got, t.z, 1e-5) for m in tops if m > 0)


WRONG_UPDATES: dict[str, Callable[[Trial], Any]] = {
    "You compare the level with H⁻¹z. The penalty cannot be applied after solving with H, and H "
    "plays no part in the test for leaving the group out.": thresholds_after_solving,
    "A rotation is missing or transposed. The eigenvectors are the columns of V, so `V.T` takes z "
    "to their coordinates, and `V` takes the answer back.": misrotated,
    "You do not first test whether the group is out. The equation then has no root.": lambda t: (
        norm(t.z) <= t.level
    ),
    "Your length m is not the root, but a guess such as 1 or ‖z‖, or the end of a bracket that is "
    "too small. Use the least eigenvalue to find an m above the root.": at_end_of_bracket,
    "Your β is close, but not to six decimals. Search for longer.": lambda t: (
        t.got.any() and norm(t.z) > t.level and close(t.got, update(t), 0.002)
    ),
}

EXACT_BLOCK_UPDATE = Task(
    "exact_block_update",
    returns=lambda t: t.z.shape,
    criteria=[
        Criterion("is optimal for a diagonal H", 1, blocks(False), is_block_update),
        Criterion("is optimal for correlated columns", 2, blocks(True), is_block_update),
    ],
    mistakes=[
        *from_tests(WRONG_UPDATES),
        ends_at("This is the answer only for H = I.", lambda t: block(t.z, t.level)),
        ends_at(
            "You threshold and solve with H in two separate steps. They cannot be separated, "
            "because H changes the direction in which the penalty pulls.",
            lambda t: solve(t.H, block(t.z, t.level)),
        ),
        ends_at(
            "You use only the diagonal of H, and so ignore the correlations.",
            lambda t: block_update(t.z, np.diag(t.H), np.eye(len(t.z)), t.level),
        ),
        ends_at(
            "Your β has length 1. A factor m is missing.", lambda t: update(t) / norm(update(t))
        ),
        Clue("You drop a group that is in. Check your test for that.", lambda t: not t.got.any()),
    ],
    forbids=SOLVERS,
)


# block_descent(X, y, groups, lam)

TINY_X = np.array([[1, 1, 1.4], [1, -1, -0.2], [-1, 1, -1.4], [-1, -1, 0.2]])


def planned(rng: Rng, groups: np.ndarray, gram: Matrix, sizes: Vector, share: float = 0.5) -> Case:
    """A problem with X'X / N = gram, whose solution is about ``sizes[g]`` throughout group g.

    A group of size 0 is out: the length of its gradient is this share of its threshold.
    """
    N, p, lam = 12 * len(groups), len(groups), tidy(rng, 0.3, 0.5)
    Q = basis(centred(rng.normal(size=(N, p + 1))))
    X, unit = Q[:, :p] @ np.linalg.cholesky(gram).T, directions(rng.uniform(0.9, 1.1, p), groups)
    gradient = lam * unit * np.where(sizes, 1, share)[groups] * np.sign(sizes.sum())
    y = X @ (unit * sizes[groups] + solve(gram, gradient)) + Q[:, p]
    return {"X": X, "y": y, "groups": groups, "lam": lam}


def grouped(orthonormal: bool) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        groups = np.array([0, 0, 1] if orthonormal else [0, 1, 0])
        for y in (TINY_X @ [2, 3, 2]).round(1) * [[1], [-1]]:  # first steps all up, and all down
            yield {"X": TINY_X, "y": y, "groups": groups, "lam": 0.5}
        # First, group 0 enters and must leave again. Then one group is just out, and one just in.
        groups = np.array([3, 1, 0, 1, 2, 0, 3, 1])
        for sizes, share, within in ([0, -2, -3, 0], 0.5, 0.85), ([2, 1, 0, 0.01], 0.97, 0.4):
            gram = np.where(groups[:, None] == groups, 0 if orthonormal else within, 0.2)
            yield planned(rng, groups, np.maximum(gram, np.eye(8)), np.array(sizes), share)
        if not orthonormal:  # two groups so alike that they need nearly 200 cycles
            gram = np.array([[1, 0.569, -0.3], [0.569, 1, 0.569], [-0.3, 0.569, 1]])
            yield planned(rng, np.array([0, 1, 0]), gram, np.array([2, 3]))

    return cases


def minimizer(t: Trial, **options: Any) -> Vector:
    return lk.group_lasso(t.X, t.y, t.groups, t.lam, tol=1e-13, **options).coef


def gradient(t: Trial, own: int = 1, others: int = 1) -> Vector:
    """The loss's negative gradient, with or without each group's own fit and the others' fits."""
    gram = t.X.T @ t.X * np.where(t.groups[:, None] == t.groups, own, others)
    return (t.X.T @ t.y - gram @ t.got) / len(t.y)


def unsettled(t: Trial, power: float = 0.5, others: int = 1) -> np.ndarray:
    return ~(misses(t, gradient(t, others=others), power) <= 1e-5)


def misses_group(k: int, t: Trial) -> bool:
    return not (t.got[members(t)[k]].any() or np.delete(unsettled(t), k).any())


def uses_closed_form(t: Trial) -> bool:
    """It settles at a wrong point, or, when an eigenvalue of H_g is above 2, it may not settle."""
    largest = max(norm(t.X[:, g], 2) ** 2 / len(t.y) for g in members(t))
    return largest > 2 or (largest > 1.01 and misses(t, gradient(t, own=0) - t.got).max() <= 1e-5)


def never_leaves(t: Trial) -> bool:
    z, wrong = gradient(t, own=0), members(t)[unsettled(t)]
    return len(wrong) > 0 and all(norm(z[g]) <= t.lam * g.sum() ** 0.5 for g in wrong)


def stays_in_residual(t: Trial) -> bool:
    """Whether the kept groups are optimal once a fit of those that left is taken from y."""
    kept, best = t.got != 0, minimizer(t)
    left = (gradient(t) - t.lam * directions(t.got, t.groups))[kept]
    cross = t.X[:, kept].T @ t.X[:, best == 0]
    fits = close(cross @ pinv(cross, 1e-9) @ left, left, 1e-5) and all(kept[abs(best) > 0.5])
    return fits and not close(left, 0 * left, 1e-4) and not never_leaves(t)


def stops_early(t: Trial) -> bool:
    """Whether block descent from zero passes through the answer."""
    beta, N = np.zeros(len(t.groups)), len(t.y)
    for g in np.tile(members(t), (300 // len(members(t)), 1)):
        z = (t.y - t.X[:, ~g] @ beta[~g]) @ t.X[:, g] / N
        beta[g] = block_update(z, *eigh(t.X[:, g].T @ t.X[:, g] / N), t.lam * g.sum() ** 0.5)
        if close(t.got, beta, 1e-6):
            return True
    return False


def plot_coefficients(ax: "Axes", t: Trial) -> None:
    order, best = np.argsort(t.groups, kind="stable"), minimizer(t)
    ax.bar(range(len(order)), best[order], color=REFERENCE, alpha=0.5, label="the minimizer")
    ax.plot(t.got[order], "o", color=YOURS, label="your answer")
    ax.set(xticks=range(len(order)), xticklabels=t.groups[order], xlabel="group", ylabel="β")


WRONG_DESCENTS: dict[str, Callable[..., Any]] = {
    **{WEIGHTS[k]: lambda t, k=k: not unsettled(t, k).any() for k in WEIGHTS},
    **{ENDS[k]: partial(misses_group, k) for k in ENDS},
    ORDER: lambda t: close(t.got, minimizer(t)[np.argsort(t.groups, kind="stable")], 1e-5),
    "Each group is fitted alone. Is the residual stale?": lambda t: not any(unsettled(t, others=0)),
    "Your update is right for orthonormal groups, but not for these. Use task 3.": uses_closed_form,
    "A group that should leave keeps its old coefficients. Set them to zero.": never_leaves,
    "When a group leaves, its old fit stays in the residual.": stays_in_residual,
    "Your updates are right, but you stop too early. Compare every coefficient with a copy from "
    "before the whole cycle, and go on until the largest absolute change is at most 1e-7. That may "
    "take hundreds of cycles.": stops_early,
}

is_group_lasso = equals(minimizer, "These are not the minimizer's coefficients.", 3e-5)

BLOCK_DESCENT = Task(
    "block_descent",
    returns=lambda t: t.groups.shape,
    criteria=[
        Criterion("is optimal for orthonormal groups", 2, grouped(True), is_group_lasso),
        Criterion("is optimal for any groups", 2, grouped(False), is_group_lasso),
    ],
    mistakes=from_tests(WRONG_DESCENTS),
    forbids=SOLVERS,
    plot=plot_coefficients,
)


# group_effect_sizes(X, y, groups, lam)


def births(*lams: float) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        # ui, the strongest fact, has the last label and then the first.
        for N, labels, lam in zip((150, 180), ([2, 0, 3, 1, 4, 5], [4, 5, 1, 3, 2, 0]), lams):
            groups, sizes = np.take(labels, [0, 1, 2, 2, 3, 4, 5, 0, 1]), np.zeros(6)
            while sizes[groups[[2, 6]]].min() < 0.01:  # until race and ui are in
                facts, grams = real_rows(rng, "birthwt", N)
                age, lwt, race, smoke, _, ht, ui, _ = facts.T
                X = np.column_stack([age, lwt, race == 1, race == 2, smoke, ht, ui, age**2, lwt**2])
                case = {"X": X, "y": grams / 1000, "groups": groups, "lam": lam}
                sizes = effects(Trial(**case))
            yield case

    return cases


def centred(A: Matrix) -> Matrix:
    return A - A.mean(axis=0)


def basis(A: Matrix) -> Matrix:
    return qr(A)[0] * np.sqrt(len(A))


def effects(t: Trial, **options: Any) -> Vector:
    return np.std(members(t) * minimizer(t, orthonormalize=True, **options) @ t.X.T, axis=1)


def recoded(message: str, coding: Callable[[Matrix], Matrix], centres_y: bool = True) -> Mistake:
    """The mistake of solving task 4 with each group's columns changed in this way."""

    def explains(t: Trial) -> bool:
        Q, y = t.X.copy(), t.y - centres_y * t.y.mean()
        for g in members(t):
            Q[:, g] = coding(Q[:, g])
        fit = lk.group_lasso(
            Q, y, t.groups, t.lam, standardize=False, fit_intercept=False, tol=1e-12
        )
        parts = members(t) * fit.coef
        return any(close(t.got, e, 3e-5) for e in (np.std(parts @ Q.T, 1), norm(parts, axis=1)))

    return Mistake(message, explains)


NOT_ORTHONORMAL = "You do not orthonormalize the groups, so your model depends on the coding."
CENTRED_LATE = "You centre the columns after orthonormalizing them. Is H_g still I after that?"
NOT_CENTRED = "The columns are not centred, so the intercept has not dropped out."

is_effects = equals(effects, "These are not the minimizer's effect sizes.", 2e-5)

GROUP_EFFECT_SIZES = Task(
    "group_effect_sizes",
    returns=lambda t: (len(members(t)),),
    criteria=[
        Criterion("is right when most groups are in", 2, births(0.035, 0.004), is_effects),
        Criterion("is right when few are in", 1, births(0.085, 0.095), is_effects),
    ],
    mistakes=[
        recoded(NOT_ORTHONORMAL, lambda A: centred(A) / A.std(axis=0)),
        recoded(NOT_ORTHONORMAL, centred),
        recoded(CENTRED_LATE, lambda A: centred(basis(A))),
        recoded(CENTRED_LATE, lambda A: centred(basis(A)) / basis(A).std(axis=0)),
        recoded(NOT_CENTRED, basis),
        recoded(NOT_CENTRED, basis, centres_y=False),
        recoded(f"Your new columns have length 1. {LENGTH}", lambda A: qr(centred(A))[0]),
        recoded(DDOF, lambda A: qr(centred(A))[0] * np.sqrt(len(A) - 1)),
        ends_at(WEIGHTS[0], lambda t: effects(t, group_weights=[1] * len(t.got))),
        ends_at(
            "The sizes are right, but in the order in which the labels first appear.",
            lambda t: effects(t)[list(dict.fromkeys(t.groups))],
        ),
        ends_at(
            "You orthonormalize all of X at once, which mixes the groups. Treat each separately.",
            lambda t: effects(Trial(**vars(t) | {"X": basis(centred(t.X))})),
        ),
        Clue(
            "You keep and drop the right groups. Check how you measure the size of a group's fit.",
            lambda t: np.array_equal(t.got != 0, effects(t) != 0),
        ),
    ],
    forbids=SOLVERS,
)

TASKS = [GROUP_PROX, GROUP_ENTRY_LAMBDA, EXACT_BLOCK_UPDATE, BLOCK_DESCENT, GROUP_EFFECT_SIZES]
