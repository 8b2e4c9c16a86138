"""The elastic net."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.sets.mistakes import Test, from_answers, from_tests
from lassokit.homework.sets.problems import (
    Cases,
    equals,
    in_large_units,
    plot_scalar_objective,
    real_rows,
    regression,
    tidy,
)
from lassokit.homework.task import SOLVERS, Case, Clue, Criterion, Mistake, Rng, Task, Trial, close
from lassokit.prox import soft_threshold as soft


def balanced(t: Trial, pull: Vector, prices: Callable = lambda l1, l2: (l1, l2)) -> bool:
    """Whether the loss's pull is a subgradient of l1 ‖β‖₁ + l2 ‖β‖² / 2, at these prices."""
    l1, l2 = prices(t.lam * t.alpha, t.lam * (1 - t.alpha))
    return close(soft(t.got + pull - l2 * t.got, l1) - t.got, 0 * pull, 1e-6)


def changed(t: Trial, **arguments: object) -> Trial:
    return Trial(**vars(t) | arguments)


def optimal_for(pull: Test, prices: Callable = lambda l1, l2: (l1, l2)) -> Test:
    return lambda t: balanced(t, pull(t), prices)


WRONG_PRICES = {
    "The ridge part has no effect on your answer.": lambda l1, l2: (l1, 0),
    "You let α weigh the ridge part. Here it is the lasso's share.": lambda l1, l2: (l2, l1),
    "You threshold at λ, but the ℓ1 norm gets only a share of λ.": lambda l1, l2: (l1 + l2, l2),
    "Your ridge part uses the whole of λ, but it gets only a share.": lambda l1, l2: (l1, l1 + l2),
    "Your ridge part is twice too strong: the penalty has a ½.": lambda l1, l2: (l1, 2 * l2),
    "Your ridge part is half as strong as the slope of β²/2 makes it.": lambda l1, l2: (l1, l2 / 2),
}


# elastic_net_update(x, residual, old, lam, alpha)


def updates(unit_variance: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        # Each target is the partial residual's x'r/N, in thresholds; α = 0 has no threshold.
        targets = [3, -2.5, 0.9, -0.9, 1.1, -1.1, 0.2, 2, -3]
        for k, alpha in enumerate([0.75, 0.25, 0.75, 0.4, 0.75, 0.4, 1, 0, 1]):
            N, lam = 3 + 2 * k, tidy(rng, 1.2, 1.8)  # an odd N leaves x uncentred
            x = rng.choice([-1.0, 1.0], N) * (1 if unit_variance else tidy(rng, 1.5, 3, N))
            x = x if unit_variance or k % 4 != 3 else np.round(x / 5, 2)
            old, noise = tidy(rng, 0.5, 0.9) * [1, 1, -1, -1, 0][k % 5], rng.normal(0, 0.3, N)
            step = (targets[k] * lam * (alpha or 1) * N - x @ noise) / (x @ x) - old
            residual = np.round(noise + step * x, 2)
            yield {"x": x, "residual": residual, "old": old, "lam": lam, "alpha": alpha}

    return cases


def update_pull(t: Trial) -> Vector:
    return t.x @ (t.residual - (t.got - t.old) * t.x) / len(t.x)


def is_update(t: Trial) -> str | None:
    if balanced(t, update_pull(t)):
        return None
    return f"After your update x'r/N is {update_pull(t):.4g}, which the penalty does not balance."


def update_cost(t: Trial, b: Vector) -> Vector:
    loss = np.mean((t.residual - np.outer(b - t.old, t.x)) ** 2, axis=1) / 2
    return loss + t.lam * (t.alpha * abs(b) + (1 - t.alpha) * b**2 / 2)


def with_curvatures(t: Trial, old: float | None = None, new: float | None = None) -> bool:
    """Whether the answer is optimal with other factors than x'x/N on the old and the new value."""
    old, new = (np.mean(t.x**2) if factor is None else factor for factor in (old, new))
    return balanced(t, np.mean(t.x * t.residual) + old * t.old - new * t.got)


def with_scaled_prices(t: Trial, scaled: Callable) -> bool:
    return balanced(t, update_pull(t), partial(scaled, np.mean(t.x**2)))


def is_best(t: Trial, value: float) -> bool:
    return not is_update(changed(t, got=value))


UPDATE_SLIPS: dict[str, Test] = {
    "You ignore `old`, whose fit is already out of the residual.": partial(with_curvatures, old=0),
    "You take `old` out again. Add it back.": lambda t: with_curvatures(t, -np.mean(t.x**2)),
    "This assumes that x'x = N. What is the curvature?": lambda t: with_curvatures(t, 1, 1),
    "The new coefficient has x'x/N, but the old one needs it too.": partial(with_curvatures, old=1),
    "The old coefficient has x'x/N, but the new one needs it too.": partial(with_curvatures, new=1),
    "Your curvature is x'x. It lacks the loss's 1/N.": lambda t: with_curvatures(t, new=t.x @ t.x),
    "Your curvature is the variance of x, which is x'x/N only if x is centred.": (
        lambda t: any(with_curvatures(t, old, t.x.var()) for old in (None, t.x.var()))
    ),
    "You divide by x'x/N and shrink in two steps, so your ridge part is multiplied by x'x/N.": (
        lambda t: with_scaled_prices(t, lambda v, l1, l2: (l1, v * l2))
    ),
    "You divide before you threshold, which moves the threshold.": lambda t: any(
        with_scaled_prices(t, prices)
        for prices in (lambda v, l1, l2: (v * l1, v * l2), lambda v, l1, l2: ((v + l2) * l1, l2))
    ),
    "You return the change. Return the new value.": lambda t: is_best(t, t.got + t.old),
    "A negative coefficient loses its sign.": lambda t: t.got > 0 and is_best(t, -t.got),
    "You return 0 where the answer is negative.": lambda t: t.got == 0 > update_pull(t),
    "You subtract the threshold even when that crosses zero. Stop at zero.": lambda t: (
        is_best(t, 0)
        and close(abs(update_pull(t) - t.lam * (1 - t.alpha) * t.got), t.lam * t.alpha)
    ),
}

ELASTIC_NET_UPDATE = Task(
    "elastic_net_update",
    returns=lambda t: (),
    criteria=[
        Criterion("is optimal when x'x = N", 1, updates(True), is_update),
        Criterion("is optimal for a column of any scale", 2, updates(False), is_update),
    ],
    mistakes=[
        *(Mistake(m, optimal_for(update_pull, prices)) for m, prices in WRONG_PRICES.items()),
        *from_tests(UPDATE_SLIPS),
    ],
    forbids=SOLVERS,
    plot=lambda ax, t: plot_scalar_objective(ax, lambda b: update_cost(t, b), t.got, 3),
)


# pair_coefficients(z, rho, lam, alpha)


def pairs(both: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        # The last number is β₂/β₁ if both are kept, and otherwise the second's subgradient.
        kept = [(0.5, 0.75, 0.8), (0.9, 0.25, 0.02), (0.99, 0.6, 1), (0, 0, 0.5), (0.6, 1, 0.02)]
        kept += [(0.97, 1, 0.8)]  # coordinate descent is slow here
        dropped = [(0.5, 0.75, 0.3), (0.9, 0.25, 0.95), (0.1, 0.6, 0), (0.8, 1, 0.95)]
        for rho, alpha, second in kept if both else dropped:
            lam, first = tidy(rng, 1.2, 1.6), tidy(rng, 2, 3) / (1 if second else 10)
            beta, slopes = first * np.array([1, both * second]), np.array([1, both or second])
            z = beta + rho * beta[::-1] + lam * (alpha * slopes + (1 - alpha) * beta)
            yield {"z": z.round(3), "rho": float(rho), "lam": lam, "alpha": float(alpha)}

    return cases


def pair_pull(t: Trial) -> Vector:
    return t.z - t.got - t.rho * t.got[::-1]


def is_pair(t: Trial) -> str | None:
    if balanced(t, pair_pull(t)):
        return None
    pulls = "{:.4g} and {:.4g}".format(*pair_pull(t))
    return f"At your answer the two x'r/N are {pulls}, which break the optimality conditions."


def misses(t: Trial, beta: Vector) -> Vector:
    """By how much β misses the two conditions that hold for positive coefficients."""
    return t.z - beta - t.rho * beta[::-1] - t.lam * (t.alpha + (1 - t.alpha) * beta)


def is_clipped(t: Trial) -> bool:
    partner = misses(t, t.got)[0] / t.rho if t.rho else 0  # the β₂ that would justify this β₁
    return t.got[1] == 0 > partner and close(misses(t, np.array([t.got[0], partner])), [0, 0])


def has_only(sign: int, t: Trial) -> bool:
    """Whether both are kept, and meet only the conditions' sum (1) or their difference (−1)."""
    right, other = abs([[1, sign], [1, -sign]] @ misses(t, t.got))
    return t.got[1] != 0 and right < 1e-6 < other


def is_alone(t: Trial) -> bool:
    return t.got[1] == 0 and close(misses(t, t.got)[0], 0)


SUM_ONLY = "Where you keep both, their sum is right but their difference is not. Subtract again."
DIFFERENCE_ONLY = "Where you keep both, their difference is right but their sum is not. Add again."
PAIR_SLIPS: dict[str, Test] = {
    "You treat the predictors as uncorrelated.": optimal_for(lambda t: t.z - t.got),
    "ρ has the wrong sign.": optimal_for(lambda t: t.z - t.got + t.rho * t.got[::-1]),
    "You solved the equations for two positive coefficients, and one came out negative. So that "
    "guess at the signs was wrong.": lambda t: t.got[1] < 0 and close(misses(t, t.got), [0, 0]),
    "You set the second coefficient to zero, but the first still offsets a negative partner. "
    "Solve for it again, alone.": is_clipped,
    "The first coefficient has lost its ridge part where it stands alone.": lambda t: (
        t.got[1] == 0 and close(pair_pull(t)[0], t.lam * t.alpha)
    ),
    "Your test drops the second predictor where it should stay. Your first coefficient would be "
    "right if it stood alone.": is_alone,
    SUM_ONLY: partial(has_only, 1),
    DIFFERENCE_ONLY: partial(has_only, -1),
}

PAIR_COEFFICIENTS = Task(
    "pair_coefficients",
    returns=lambda t: (2,),
    criteria=[
        Criterion("is optimal when both predictors are kept", 2, pairs(True), is_pair),
        Criterion("is optimal when the second is dropped", 1, pairs(False), is_pair),
    ],
    mistakes=[
        *(Mistake(m, optimal_for(pair_pull, prices)) for m, prices in WRONG_PRICES.items()),
        *from_tests(PAIR_SLIPS),
        Clue(SUM_ONLY, lambda t: has_only(1, t) or is_alone(t)),
        Clue(DIFFERENCE_ONLY, lambda t: has_only(-1, t) or is_alone(t)),
        Clue("You are wrong only where you return 0 for the second.", lambda t: t.got[1] == 0),
    ],
    forbids=SOLVERS,
)


# convert_parameters(lam1, lam2, N, length)


def papers(standardized: bool) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        for N, length in (25, 1.0), (70, tidy(rng, 2.1, 2.8)), (10, tidy(rng, 7, 9)):
            lam1, lam2 = float(rng.integers(11, 40)), float(rng.integers(2, 10))
            yield {"lam1": lam1, "lam2": lam2, "N": N, "length": N**0.5 if standardized else length}

    return cases


def overcharge(t: Trial) -> Vector:
    """The answer's ℓ1 and ridge charges for one fit, as multiples of the paper's."""
    (lam, alpha), fit_length = t.got, 3.0
    ours, theirs = fit_length / np.sqrt(t.N), fit_length / t.length
    charged = lam * np.array([alpha * ours, (1 - alpha) * ours**2 / 2])
    return 2 * t.N * charged / [t.lam1 * theirs, t.lam2 * theirs**2]


def is_same_problem(t: Trial) -> str | None:
    if close(overcharge(t), [1, 1], 1e-6):
        return None
    return "Your two parameters do not charge the same fit what the paper charges for it."


def overcharges(part: int, factor: Callable, t: Trial) -> bool:
    return close(overcharge(t)[part] / factor(t.N, t.length, part + 1), 1, 1e-6)


def has_right_lam(t: Trial) -> bool:
    return close(t.got[1] / overcharge(t)[0] + (1 - t.got[1]) / overcharge(t)[1], 1, 1e-6)


def has_other_share(t: Trial) -> bool:
    return not is_same_problem(changed(t, got=(t.got[0], 1 - t.got[1])))


# The factor by which each slip overcharges, for columns of length L and a penalty of degree q.
FACTORS = {
    "is halved. Compare the ½s of the two objectives.": lambda N, L, q: 0.5,
    "is doubled. Compare the ½s of the two objectives.": lambda N, L, q: 2,
    "is N times too strong.": lambda N, L, q: N,
    "is 2N times too strong.": lambda N, L, q: 2 * N,
    "ignores the columns' length.": lambda N, L, q: (L / N**0.5) ** q,
    "ignores the columns' length, and is halved.": lambda N, L, q: (L / N**0.5) ** q / 2,
    "ignores the columns' length, and is doubled.": lambda N, L, q: (L / N**0.5) ** q * 2,
    "has the ratio of lengths upside down.": lambda N, L, q: (L**2 / N) ** q,
    "has the wrong power of the ratio of lengths.": lambda N, L, q: (N**0.5 / L) ** (3 - 2 * q),
    "is right only if `length` is 1: it does not depend on it.": lambda N, L, q: L**q,
    "treats `length` as the squared norm.": lambda N, L, q: L ** (q / 2),
    "treats our columns as if their length were 1.": lambda N, L, q: N ** (-q / 2),
    "takes our columns' length to be √(N − 1).": lambda N, L, q: (1 - 1 / N) ** (q / 2),
}

CONVERT_PARAMETERS = Task(
    "convert_parameters",
    returns=lambda t: [(), ()],
    criteria=[
        Criterion("is right for columns of length √N", 2, papers(True), is_same_problem),
        Criterion("is right for columns of any length", 2, papers(False), is_same_problem),
    ],
    mistakes=[
        *(
            Mistake(f"Your {name} {text}", partial(overcharges, part, factor), part=part)
            for part, name in enumerate(["ℓ1 part, λα,", "ridge part, λ(1 − α),"])
            for text, factor in FACTORS.items()
        ),
        Mistake("Your α is the ridge part's share. Here it is the lasso's.", has_other_share),
        Mistake(
            "Your λ is right, but α is not. Take its share after you have converted both parts.",
            lambda t: has_right_lam(t) and not has_other_share(t),
        ),
    ],
    forbids=("lassokit.conventions",),
    keeps_inputs=False,
)


# elastic_net_leverages(X, coef, lam, alpha)


def fitted(*shapes: tuple[int, int]) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        for N, p in shapes:
            alpha, coef = 0.75 if p < N else 0.1, np.zeros(p)
            while not (
                coef.min() < 0 < coef.max() and coef[0] and N * (p > N) < sum(coef != 0) < p
            ):
                X, y = regression(rng, N, p)
                lam = round(lk.lam_max(X, y, alpha=alpha) * (0.4 if p < N else 0.1), 2)
                coef = lk.elastic_net(X, y, lam, alpha).coef
            yield {"X": X, "coef": coef, "lam": lam, "alpha": alpha}
        # The solution for a y along the last column, when that column has only just entered.
        yield {"X": X, "coef": 5e-6 * np.eye(p)[-1], "lam": tidy(rng, 1.2, 1.8), "alpha": 0.4}

    return cases


def rates(t: Trial, active: Vector | None = None, times: float = 1, shrink: Test = abs) -> Vector:
    """The diagonal of a ridge fit's hat matrix, from the eigenvectors of XX'."""
    X = t.X[:, t.coef != 0 if active is None else active]
    values, vectors = np.linalg.eigh(X @ X.T)
    values[values < 1e-9] = 0
    return vectors**2 @ shrink(values / (values + times * len(X) * t.lam * (1 - t.alpha)))


is_leverages = equals(rates, "These are not the rates at which the fit follows y.", 1e-6)

WRONG_RATES: dict[str, Test] = {
    "You use every column, but a zero coefficient stays zero.": lambda t: rates(t, t.coef < np.inf),
    "You use only the columns with positive coefficients.": lambda t: rates(t, t.coef > 0),
    "Your ridge part uses the whole of λ.": lambda t: rates(t, times=1 / (1 - t.alpha)),
    "Your ridge part has α in place of 1 − α.": lambda t: rates(t, times=t.alpha / (1 - t.alpha)),
    "These are the lasso's leverages: the ridge part is missing.": partial(rates, shrink=np.sign),
    "Each is too large by 1/N, an intercept's share.": lambda t: rates(t) + 1 / len(t.X),
}
CUTS = 0.1 ** np.arange(1, 8)
SMALL = "You treat small coefficients as zero. The solver's zeros are exact, and the others count."

ELASTIC_NET_LEVERAGES = Task(
    "elastic_net_leverages",
    returns=lambda t: (len(t.X),),
    criteria=[
        Criterion("is right with few predictors", 2, fitted((6, 4), (12, 6)), is_leverages),
        Criterion("is right with more predictors than rows", 1, fitted((8, 40)), is_leverages),
    ],
    mistakes=[
        *from_answers(WRONG_RATES, 1e-6),
        Mistake(SMALL, lambda t: any(close(t.got, rates(t, abs(t.coef) > c), 1e-6) for c in CUTS)),
    ],
    forbids=SOLVERS,
)


# gene_overlap(X, y, threshold, alpha)


def tumours(*alphas: float) -> Cases:
    def cases(rng: Rng) -> Iterator[Case]:
        """A case for each α, and more until every wrong way to fit has changed some overlap."""
        waiting, hidden = list(alphas), [*WRONG_ROWS, *WRONG_OPTIONS.values()]
        hidden += WRONG_PRICINGS.values() if alphas[0] < 1 else []
        while waiting or hidden:
            X, kind = real_rows(rng, "khan", 50)
            X, y = X[:, rng.choice(X.shape[1], 150, replace=False)], (kind == 2) * 1.0
            alpha = waiting[0] if waiting else alphas[0]
            case = {"X": X, "y": y, "threshold": tidy(rng, 0.02, 0.04), "alpha": alpha}
            coefs = fits(Trial(**case))
            a, b = coefs != 0
            j = np.argmax(a & b)  # the laboratories disagree on the sign of one shared gene
            X[25:, j], coefs[1, j] = -X[25:, j], -coefs[1, j]
            if (a & b).sum() > 1 and a.sum() != b.sum() and shared(coefs > 0) != shared(coefs):
                case |= {"X": in_large_units(X, coefs), "_lists": coefs != 0}
                hidden = [f for f in hidden if shared(f(Trial(**case))) == shared(coefs)]
                waiting = waiting[1:]
                yield case

    return cases


def fits(t: Trial, shifts: tuple[int, ...] = (0, 0, 0, 0), **options: object) -> Matrix:
    """Each laboratory's coefficients. ``shifts`` moves the start and the stop of each half."""
    ends = np.add(np.array([0, 1, 1, 2]) * len(t.y) // 2, shifts).reshape(2, 2)
    settings: dict = {"lam": t.threshold / t.alpha, "alpha": t.alpha} | options
    return np.array([lk.elastic_net(t.X[i:j], t.y[i:j], **settings).coef for i, j in ends])


def shared(coefs: np.ndarray) -> float:
    return coefs.all(axis=0).sum() / max(coefs.any(axis=0).sum(), 1)


is_overlap = equals(lambda t: shared(t._lists), "This is not the overlap of the two halves' lists.")

SHIFTS = [(0, 0, 1, 0), (0, -1, 0, 0), (0, 1, 0, 0), (0, 0, 0, -1), (1, 0, 0, 0), (0, 1, 1, 0)]
WRONG_ROWS: list[Test] = [partial(fits, shifts=shifts) for shifts in SHIFTS]
WRONG_OPTIONS: dict[str, Test] = {
    "You standardize both laboratories' rows together. Each has only its own.": (
        lambda t: fits(changed(t, X=lk.standardize(t.X)[0]), standardize=False)
    ),
    "Your fits do not standardize. Keep the default options.": partial(fits, standardize=False),
    "Your fits have no intercept. Keep the default options.": partial(fits, fit_intercept=False),
    "You list only the genes with positive coefficients.": lambda t: fits(t) > 0,
}
WRONG_PRICINGS: dict[str, Test] = {
    "You pass the threshold as λ, but the bar for entry is λα.": lambda t: fits(t, lam=t.threshold),
    "You multiply the threshold by α.": lambda t: fits(t, lam=t.threshold * t.alpha),
    "You fit the lasso, whatever α is.": lambda t: fits(changed(t, alpha=1)),
}
WRONG_FITS = WRONG_OPTIONS | WRONG_PRICINGS
WRONG_RATIOS: dict[str, Callable] = {
    "You count genes that both halves drop as agreement.": lambda a, b: np.mean(a == b),
    "You divide by the number of all genes.": lambda a, b: np.mean(a & b),
    "Adding the lists' lengths counts shared genes twice.": lambda a, b: sum(a & b) / sum([*a, *b]),
    "You divide by the mean length of the lists.": lambda a, b: 2 * sum(a & b) / sum([*a, *b]),
    "You divide by the length of one list.": lambda a, b: sum(a & b) / np.array([sum(a), sum(b)]),
}


def has_ratio(ratio: Callable, t: Trial) -> bool:
    return np.isclose(t.got, ratio(*t._lists)).any()


def comes_from(way: Test, t: Trial) -> bool:
    return close(t.got, shared(way(t)))


def larger_than(cut: float, t: Trial) -> np.ndarray:
    return abs(fits(t)) > cut


GENE_OVERLAP = Task(
    "gene_overlap",
    returns=lambda t: (),
    criteria=[
        Criterion("gives the lasso's overlap", 1, tumours(1, 1, 1), is_overlap),
        Criterion("gives the elastic net's overlap", 2, tumours(0.3, 0.1, 0.6), is_overlap),
    ],
    mistakes=[
        *(Mistake(m, partial(has_ratio, ratio)) for m, ratio in WRONG_RATIOS.items()),
        *(Mistake(m, partial(comes_from, way)) for m, way in WRONG_FITS.items()),
        Mistake(
            "You count a gene as shared only if its two signs agree.",
            lambda t: close(t.got, np.sum(fits(t).prod(axis=0) > 0) / t._lists.any(axis=0).sum()),
        ),
        *(Mistake("A half is out by one row.", partial(comes_from, way)) for way in WRONG_ROWS),
        *(Mistake(SMALL, partial(comes_from, partial(larger_than, cut))) for cut in CUTS),
    ],
)

TASKS = [
    ELASTIC_NET_UPDATE,
    PAIR_COEFFICIENTS,
    CONVERT_PARAMETERS,
    ELASTIC_NET_LEVERAGES,
    GENE_OVERLAP,
]
