"""Ridge and mean squared error."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.linalg import eigh, inv, pinv, solve

import lassokit as lk
from lassokit.core.types import Matrix, Vector
from lassokit.homework.pictures import REFERENCE, YOURS
from lassokit.homework.sets.mistakes import Variants, from_variants
from lassokit.homework.sets.problems import real_rows, regression, tidy
from lassokit.homework.task import SOLVERS, Case, Criterion, Mistake, Rng, Task, Trial, close

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NO_IDENTITY = "You add λ to every entry of a matrix. It belongs on the diagonal alone, as λI."
CENTRED = "You centre the data. The task asks you to use them as they come."
AS_GIVEN: dict[str, Any] = {"standardize": False, "fit_intercept": False}


def designs(rng: Rng, wide: bool = False) -> Iterator[tuple[Matrix, Vector]]:
    """A tiny problem in whole numbers, and then a larger one. Nothing is centred or scaled."""
    X = np.array([[1.0, 2], [0, 1], [2, -1]]) + rng.integers(2, size=(3, 1)) * [1, 0]
    X = X.T if wide else X
    yield X, rng.choice(np.arange(2.0, 9), len(X), replace=False)
    yield regression(rng, *((8, 9) if wide else (20, 5)), standardized=False)


def alternating(rng: Rng, low: float, high: float, size: int) -> Vector:
    return tidy(rng, low, high, size) * (-1) ** np.arange(size)


# augmented_data(X, y, lam, guess)


def guessing(at_zero: bool) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        lams = 4.0, tidy(rng, 0.2, 0.7), 9.0, tidy(rng, 5, 7)
        for (X, y), lam in zip([*designs(rng), *designs(rng, wide=True)], lams):
            guess = np.zeros(X.shape[1]) if at_zero else alternating(rng, 0.5, 3, X.shape[1])
            yield {"X": X, "y": y, "lam": lam, "guess": guess}

    return cases


def added(t: Trial) -> Matrix:
    """What ‖b − Aθ‖² adds to RSS, as a quadratic form in (β₀, β, −1)."""
    yours, data = np.column_stack(t.got), np.column_stack([np.ones(len(t.y)), t.X, t.y])
    return yours.T @ yours - data.T @ data


def charges(price: Callable[[Trial], Any], t: Trial) -> bool:
    return close(added(t)[1:-1, 1:-1], price(t) * np.eye(len(t.guess)), 1e-6)


def pulls_towards(target: Callable[[Trial], Vector], t: Trial) -> bool:
    return charges(lambda t: t.lam, t) and close(added(t)[-1, 1:-1], t.lam * target(t), 1e-6)


def laid_out(test: Callable[..., bool], t: Trial) -> bool:
    """A test takes the first N rows of A, the other rows, the first N entries of b, and t."""
    return bool(test(*np.split(t.got[0], [len(t.y)]), t.got[1][: len(t.y)], t))


def is_augmented(t: Trial) -> str | None:
    constant = close(added(t)[-1, -1], t.lam * t.guess @ t.guess, 1e-6)
    if abs(added(t)[0]).max() > 1e-6:
        return "‖b − Aθ‖² does not depend on β₀ in the way that the objective does."
    if pulls_towards(lambda t: t.guess, t) and constant:
        return None
    return "‖b − Aθ‖² − RSS is not the penalty λ‖β − g‖²."


PENALIZED = "The imaginary rows are not 0 in the intercept's column, so β₀ is penalized."
SHIFTED = "You take Xg from y, so your unknown is β − g. The task's θ holds β itself."
FILLED = "Each imaginary row should involve one coefficient, and yours involve all of them."
NO_ONES = "The intercept's column is all zeros, so β₀ has no effect on the real rows."
MISALIGNED = "The real rows come first in A, but last in b."
LAYOUTS: Variants = [
    (PENALIZED, lambda top, low, b, t: close(top[:, 1:], t.X) and low[:, 0].any()),
    (FILLED, lambda top, low, b, t: close(top[:, 1:], t.X) and low[:, 1:].all()),
    (SHIFTED, lambda top, low, b, t: t.guess.any() and close(b, t.y - t.X @ t.guess)),
    ("The ones are in the last column. θ begins with β₀.", lambda top, *_: all(top[:, -1] == 1)),
    (CENTRED, lambda top, low, b, t: close(top[:, 1].sum(), 0) or close(b, t.y - t.y.mean())),
    (NO_ONES, lambda top, low, b, t: not top[:, 0].any() and not low[:, 0].any()),
    (MISALIGNED, lambda top, low, b, t: all(top[:, 0]) and close(t.got[1][len(low) :], t.y)),
]
PRICES: Variants = [
    ("Your price is λ². Least squares squares whatever you put in a row.", lambda t: t.lam**2),
    ("Your price is 1, whatever λ is.", lambda t: 1),
]
ONE_ROW = "Write out the residual of one imaginary row. Is it zero at β = g?"
TARGETS: Variants = [
    (f"You shrink towards zero. {ONE_ROW}", lambda t: 0 * t.guess),
    (f"You shrink towards −g. {ONE_ROW}", lambda t: -t.guess),
    (f"You shrink towards g/√λ. {ONE_ROW}", lambda t: t.guess / t.lam**0.5),
    (f"You shrink towards g times √λ. {ONE_ROW}", lambda t: t.guess * t.lam**0.5),
]

AUGMENTED_DATA = Task(
    "augmented_data",
    returns=lambda t: [(sum(t.X.shape), t.X.shape[1] + 1), (sum(t.X.shape),)],
    criteria=[
        Criterion("gives ordinary ridge when the guess is zero", 2, guessing(True), is_augmented),
        Criterion("shrinks towards any guess", 1, guessing(False), is_augmented),
    ],
    mistakes=[
        *from_variants(laid_out, LAYOUTS),
        *from_variants(charges, PRICES),
        *from_variants(lambda target, t: t.guess.any() and pulls_towards(target, t), TARGETS),
    ],
    forbids=SOLVERS,
)


# ridge_mse(X, beta, guess, lam, sigma2)


def truths(wide: bool) -> Callable[[Rng], Iterator[Case]]:
    def cases(rng: Rng) -> Iterator[Case]:
        for X, _ in designs(rng, wide):
            p = X.shape[1]
            beta, guess = alternating(rng, 2, 4, p), tidy(rng, -1.5, -0.5, p)
            lam, sigma2 = tidy(rng, 2, 5), tidy(rng, 2, 4)
            yield {"X": X, "beta": beta, "guess": guess, "lam": lam, "sigma2": sigma2}

    return cases


def risk(t: Trial, truth: Vector) -> tuple[float, float]:
    result = lk.ridge_risk(t.X, truth, t.lam, noise_sd=t.sigma2**0.5, **AS_GIVEN)
    return result.squared_bias, result.variance


def is_variance(t: Trial) -> str | None:
    if close(t.got[1], risk(t, t.beta)[1], 1e-6):
        return None
    return f"Over many draws of the noise, the variances do not add up to {t.got[1]:.4g}."


def is_bias(t: Trial) -> str | None:
    if close(t.got[0], risk(t, t.beta - t.guess)[0], 1e-6):
        return None
    return f"The average estimate is not at a squared distance of {t.got[0]:.4g} from the truth."


def from_matrices(part: int, variant: Callable, t: Trial) -> bool:
    """A variant takes G = X'X, the chapter's R, the error β − g of the guess, and the trial."""
    G = t.X.T @ t.X
    found = variant(G, inv(G + t.lam * np.eye(len(G))), t.beta - t.guess, t)
    if part == 1:
        return close(t.got[1], t.sigma2 * np.trace(found), 1e-6)
    return bool(is_bias(t)) and close(t.got[0], np.sum(found**2), 1e-6)


THIN = "Your bias counts only the N directions of the thin SVD. How far off are the other p − N?"
UNROTATED = "The shares apply to V'(β − g). You leave out V', or use V in its place."
UNPRICED = "In your estimate, the guess is not multiplied by λ. Check the penalty's gradient."
BIASES: Variants = [
    (THIN, lambda G, R, e, t: t.lam * R @ pinv(t.X) @ t.X @ e),
    (UNPRICED, lambda G, R, e, t: R @ (G @ t.beta + t.guess) - t.beta),
    (NO_IDENTITY, lambda G, R, e, t: t.lam * solve(G + t.lam, e)),
    (NO_IDENTITY, lambda G, R, e, t: solve(G + t.lam, G @ t.beta + t.lam * t.guess) - t.beta),
    (UNROTATED, lambda G, R, e, t: t.lam * e / (eigh(G)[0] + t.lam)),
    (UNROTATED, lambda G, R, e, t: t.lam * e / (eigh(G)[0][::-1] + t.lam)),
    (UNROTATED, lambda G, R, e, t: t.lam * eigh(G)[1] @ e / (eigh(G)[0] + t.lam)),
    ("This is the bias of shrinking towards zero.", lambda G, R, e, t: t.lam * R @ t.beta),
    ("This is the bias of shrinking towards −g.", lambda G, R, e, t: t.lam * R @ (e + 2 * t.guess)),
    ("Your bias lacks a factor λ, before it is squared.", lambda G, R, e, t: R @ e),
    ("Your squared bias has λ where λ² belongs.", lambda G, R, e, t: t.lam**0.5 * R @ e),
    ("You add up the biases before you square them.", lambda G, R, e, t: sum(t.lam * R @ e)),
    ("You average the squared biases. Add them.", lambda G, R, e, t: t.lam * R @ e / len(e) ** 0.5),
    ("Your bias does not subtract the truth.", lambda G, R, e, t: t.beta - t.lam * R @ e),
]
NOISY_ROWS = "Your variance is σ² tr R, as if the imaginary responses were noisy too."
COVARIANCES: Variants = [  # each divided by σ²
    (NOISY_ROWS, lambda G, R, e, t: R),
    (NO_IDENTITY, lambda G, R, e, t: inv(G + t.lam) @ G @ inv(G + t.lam)),
    ("You square `sigma2`, which is already a square.", lambda G, R, e, t: t.sigma2 * R @ G @ R),
    ("Your variance has σ where σ² belongs.", lambda G, R, e, t: R @ G @ R / t.sigma2**0.5),
    ("Your variance lacks the factor σ².", lambda G, R, e, t: R @ G @ R / t.sigma2),
    ("You multiply matrices entry by entry, with `*`. Use `@`.", lambda G, R, e, t: R * G * R),
    ("Your covariance has R once, where it belongs on both sides.", lambda G, R, e, t: R @ G),
    ("Your covariance lacks the X'X between its two factors R.", lambda G, R, e, t: R @ R),
    ("This is the variance of the fitted values, not of β̂.", lambda G, R, e, t: G @ R @ G @ R),
    ("You add the covariances to the variances.", lambda G, R, e, t: np.diag(sum(R @ G @ R))),
    ("You average the variances. Add them.", lambda G, R, e, t: R @ G @ R / len(e)),
]

RIDGE_MSE = Task(
    "ridge_mse",
    returns=lambda t: [(), ()],
    criteria=[
        Criterion("gives the total variance", 1, truths(False), is_variance),
        Criterion("gives the squared bias", 1, truths(False), is_bias),
        Criterion("gives both when p > N", 1, truths(True), lambda t: is_variance(t) or is_bias(t)),
    ],
    mistakes=[
        *from_variants(partial(from_matrices, 0), BIASES, part=0),
        *from_variants(partial(from_matrices, 1), COVARIANCES, part=1),
    ],
    forbids=SOLVERS,
)


# useful_lambdas(x, beta, sigma2)

FIVE_DIGITS = 2e-4  # a relative error, with room for a numerical search


def one_column(rng: Rng) -> Iterator[Case]:
    # The noise is a share of β² x'x. As that share nears 1, the limit grows without bound.
    yield {"x": np.array([1.0, -2.0]), "beta": tidy(rng, 2, 3), "sigma2": tidy(rng, 10, 12)}
    for (low, high, N), share in product([(0.2, 0.3, 7), (1.5, 2, 12)], [0.2, 0.6, 0.75, 0.93]):
        x = tidy(rng, low, high, N)
        beta = tidy(rng, 2, 3) if share > 0.7 else -tidy(rng, 0.6, 0.8)
        yield {"x": x, "beta": beta, "sigma2": round(share * beta**2 * (x @ x), 3)}


def mse(t: Trial, lams: Vector, d2: float) -> Vector:
    """The chapter's formula (6), for a single direction."""
    return (t.sigma2 * d2 + (lams * t.beta) ** 2) / (d2 + lams) ** 2


def is_lowest(t: Trial, lam: float, tol: float = FIVE_DIGITS) -> bool:
    below, here, above = mse(t, lam * np.array([1 - 2 * tol, 1, 1 + 2 * tol]), t.x @ t.x)
    return bool(0 < lam < 1e6 and below > here < above)


def breaks_even(t: Trial, lam: float, d2: float, tol: float = FIVE_DIGITS) -> bool:
    return bool(np.prod(mse(t, lam * np.array([1 - tol, 1 + tol]), d2) - t.sigma2 / d2) < 0)


def is_best(t: Trial) -> str | None:
    return None if is_lowest(t, t.got[0]) else f"The MSE is not least at λ = {t.got[0]:.4g}."


def is_limit(t: Trial) -> str | None:
    if t.got[1] > 0 and breaks_even(t, t.got[1], t.x @ t.x):
        return None
    return f"λ = {t.got[1]:.4g} is not where ridge begins to lose to least squares."


def plot_mse(ax: "Axes", t: Trial) -> None:
    d2, yours = t.x @ t.x, np.asarray(t.got)
    lams = np.linspace(0, max(3 * d2, 1.2 * yours.max()), 400)
    ax.plot(lams, mse(t, lams, d2), color=REFERENCE, label="ridge")
    ax.axhline(t.sigma2 / d2, color=REFERENCE, linestyle="--", label="least squares")
    for lam, marker, name in zip(yours, "os", ["your best", "your limit"]):
        if lam >= 0:  # a negative λ has no place on the curve
            ax.plot(lam, mse(t, lam, d2), marker, color=YOURS, label=name)
    ax.set(xlabel="λ", ylabel="MSE")


BEST_FACTORS: Variants = [  # what the right λ has been multiplied by
    ("Your best λ is too small by the factor x'x.", lambda t: 1 / (t.x @ t.x)),
    ("Your best λ is too large by the factor x'x.", lambda t: t.x @ t.x),
    ("Your best λ has β where β² belongs.", lambda t: t.beta),
    ("Your best λ has |β| where β² belongs.", lambda t: abs(t.beta)),
    ("You square `sigma2`, which is already a square.", lambda t: t.sigma2),
    ("Your best λ has σ where σ² belongs.", lambda t: t.sigma2**-0.5),
    ("Your best λ is upside down. Noise should raise it.", lambda t: t.beta**4 / t.sigma2**2),
]
LENGTHS: Variants = [  # what has been taken for x'x
    ("Your limit assumes that x'x = 1.", lambda t: 1.0),
    ("Your limit assumes that x'x = N.", lambda t: len(t.x)),
    ("Your limit has the length of x where its square belongs.", lambda t: (t.x @ t.x) ** 0.5),
    ("Your limit has the square of x'x where x'x belongs.", lambda t: (t.x @ t.x) ** 2),
    ("Your limit has x'x/N where x'x belongs.", lambda t: np.mean(t.x**2)),
    (CENTRED, lambda t: len(t.x) * t.x.var()),
]
LIMITS: Variants = [  # tests of the limit, given s = x'x
    ("Your limit is just twice the best λ.", lambda t, a, s: is_lowest(t, a / 2)),
    ("Your limit is too small by the factor x'x.", lambda t, a, s: breaks_even(t, a * s, s)),
    ("The two errors agree at λ = 0 too. Find the other root.", lambda t, a, s: abs(a) < 1e-4),
    ("Your limit has the wrong sign.", lambda t, a, s: breaks_even(t, -a, s)),
    ("A sign is wrong in your limit.", lambda t, a, s: breaks_even(t, a * s / (s - a), s)),
]

USEFUL_LAMBDAS = Task(
    "useful_lambdas",
    returns=lambda t: [(), ()],
    criteria=[
        Criterion("finds the λ of least MSE", 1, one_column, is_best),
        Criterion("finds where ridge begins to lose", 2, one_column, is_limit),
    ],
    mistakes=[
        *from_variants(lambda factor, t: is_lowest(t, t.got[0] / factor(t)), BEST_FACTORS, part=0),
        *from_variants(lambda d2, t: breaks_even(t, t.got[1], d2(t)), LENGTHS, part=1),
        *from_variants(lambda test, t: test(t, t.got[1], t.x @ t.x), LIMITS, part=1),
        Mistake(
            "Your numbers are close, but not to five digits. Do not round them or use a grid.",
            lambda t: is_lowest(t, t.got[0], 0.06) and breaks_even(t, t.got[1], t.x @ t.x, 0.06),
        ),
    ],
    forbids=SOLVERS,
    plot=plot_mse,
)


# row_weights(X, y, lam)


def few_rows(rng: Rng) -> Iterator[Case]:
    return ({"X": X, "y": y, "lam": tidy(rng, 2.1, 3.9)} for X, y in designs(rng, wide=True))


def many_columns(rng: Rng) -> Iterator[Case]:
    yield {"X": tidy(rng, -2, 3, (12, 600)), "y": tidy(rng, -2, 9, 12), "lam": tidy(rng, 100, 400)}


def is_mixture(t: Trial) -> str | None:
    if not close(t.got @ t.X, lk.ridge(t.X, t.y, t.lam, **AS_GIVEN).coef, 1e-6):
        return "The gradient of ridge's objective is not zero at β = X'a."
    return f"It holds {t.peak_bytes / 1e6:.1f} MB of memory at once." if is_bulky(t) else None


def is_bulky(t: Trial) -> bool:
    """Whether the call held half as much as a p × p matrix, whose entries take 8 bytes each."""
    return bool(t.peak_bytes >= 4 * t.X.shape[1] ** 2)


def from_rows(variant: Callable, t: Trial) -> bool:
    """A variant takes K = XX', the matrix λI, and the trial."""
    return close(t.got, variant(t.X @ t.X.T, t.lam * np.eye(len(t.y)), t), 1e-6)


BULKY = "You build something as large as a p × p matrix, such as X'X or the V of a full SVD."
RESIDUALS = "These are the residuals. Check the factor in front of β in the gradient."
WEIGHTS: Variants = [
    (NO_IDENTITY, lambda K, L, t: solve(K + t.lam, t.y)),
    (RESIDUALS, lambda K, L, t: L @ solve(K + L, t.y)),
    (CENTRED, lambda K, L, t: solve(K + L, t.y - t.y.mean())),
    (CENTRED, lambda K, L, t: solve(K - K.mean(0) - K.mean(1)[:, None] + K.mean() + L, t.y)),
    ("These are the fitted values Xβ.", lambda K, L, t: K @ solve(K + L, t.y)),
    ("You divide by λ once too often.", lambda K, L, t: solve(K + L, t.y) / t.lam),
    ("You subtract λI where you should add it.", lambda K, L, t: solve(K - L, t.y)),
    ("You have λ² where λ belongs.", lambda K, L, t: solve(K + L**2, t.y)),
    ("You have √λ where λ belongs.", lambda K, L, t: solve(K + L**0.5, t.y)),
    ("You multiply y by the matrix. Solve the equations.", lambda K, L, t: (K + L) @ t.y),
    ("You invert the matrix entry by entry.", lambda K, L, t: (1 / (K + L)) @ t.y),
    ("You use only the diagonal of the matrix.", lambda K, L, t: t.y / np.diag(K + L)),
]

ROW_WEIGHTS = Task(
    "row_weights",
    returns=lambda t: t.y.shape,
    criteria=[
        Criterion("gives ridge's coefficients on small problems", 2, few_rows, is_mixture),
        Criterion("needs no p × p matrix", 1, many_columns, is_mixture, measures_memory=True),
    ],
    mistakes=[*from_variants(from_rows, WEIGHTS), Mistake(BULKY, is_bulky)],
    forbids=SOLVERS,
)


# ridge_at_df(X, y, df)

DF_TOLERANCE = 1e-5  # ten times what the text asks, for a search that measures its error in log λ


def real_data(rng: Rng) -> Iterator[Case]:
    X, y = real_rows(rng, "prostate", 8)
    yield {"X": X[:, :3].round(2), "y": y.round(2), "df": 1.5}
    for name, N in ("prostate", 60), ("meat_spectra", 30):
        X, y = real_rows(rng, name, N)
        yield {"X": X, "y": y, "df": tidy(rng, 3, 6)}


def wide_range(rng: Rng) -> Iterator[Case]:
    """Also two problems whose λ is far from 1: below 10⁻⁵, and above 10⁷."""
    yield from real_data(rng)
    X, y = real_rows(rng, "meat_spectra", 30)
    yield {"X": X, "y": y, "df": round(float(lk.ridge_df(X, 5e-6)), 2)}
    yield {"X": X, "y": y, "df": 0.0002}


def df_miss(t: Trial, lam: float, Z: Matrix | None = None, power: int = 2) -> float:
    """By how much λ misses the degrees of freedom, on Z or else on the standardized columns."""
    d = np.linalg.svd(lk.standardize(t.X)[0] if Z is None else Z, compute_uv=False) ** power
    return float(np.sum(d / (d + lam)) - t.df)


def is_lam(t: Trial) -> str | None:
    if t.got[0] <= 0:
        return "λ must be positive."
    if abs(miss := df_miss(t, t.got[0])) <= DF_TOLERANCE:
        return None
    return f"Your λ gives {t.df + miss:.6f} degrees of freedom, not {t.df:g}."


def fit_judge(part: int, tol: float, complaint: str, t: Trial) -> str | None:
    """The fit is judged at the student's own λ, so that a wrong λ is charged only once."""
    if not 1e-6 < t.got[0] < 1e6:
        return "Your λ is so far out that the fit cannot be judged."
    fit = lk.ridge(t.X, t.y, t.got[0])
    return None if close(t.got[part], fit.coef if part == 2 else fit.intercept, tol) else complaint


is_coef = partial(fit_judge, 2, 1e-5, "These are not ridge's coefficients at your λ, in X's units.")
is_intercept = partial(fit_judge, 1, 1e-4, "This is not ridge's intercept at your λ.")


def from_fit(part: int, variant: Callable, t: Trial) -> bool:
    """A variant takes ridge's coefficients at the student's λ, the columns' scales, and t."""
    found = variant(lk.ridge(t.X, t.y, t.got[0]).coef, t.X.std(axis=0), t)
    return 1e-6 < t.got[0] < 1e6 and close(t.got[part], found, 1e-5)


def at_an_end(direction: int, t: Trial) -> bool:
    """Whether λ is a power of ten, with the right λ further from 1 (+1) or nearer to it (−1)."""
    exponent, miss = np.log10(t.got[0]), df_miss(t, t.got[0])
    return close(exponent, np.round(exponent), 1e-5) and direction * exponent * miss > 1e-4


def is_rough(t: Trial) -> bool:
    return DF_TOLERANCE < abs(df_miss(t, t.got[0])) < 0.03 and not at_an_end(1, t)


UNSCALED = "The columns were centred but not scaled, so λ depends on their units."
UNSQUARED = "Your shares use the singular values, where their squares belong."
MISSES: Variants = [  # each is zero at the λ that its mistake leads to
    (UNSCALED, lambda t, lam: df_miss(t, lam, t.X - t.X.mean(axis=0))),
    (UNSQUARED, lambda t, lam: df_miss(t, lam, power=1)),
    ("The columns were scaled but not centred.", lambda t, lam: df_miss(t, lam, t.X / t.X.std(0))),
    ("You find λ for X as it comes. Standardize it first.", lambda t, lam: df_miss(t, lam, t.X)),
    ("You square the eigenvalues, which are squares already.", partial(df_miss, power=4)),
    ("You count the intercept in df.", lambda t, lam: df_miss(t, lam) + min(t.df, 1)),
    ("Your λ gives one degree of freedom too many.", lambda t, lam: df_miss(t, lam) - 1),
    ("You return log λ, and not λ.", lambda t, lam: df_miss(t, np.exp(lam))),
    ("You return log λ, and not λ.", lambda t, lam: df_miss(t, 10**lam)),
]
SEARCHES: Variants = [
    ("Your search runs to the wrong end. Check which half it keeps.", partial(at_an_end, -1)),
    ("Your search stops at an end of an interval that is too narrow.", partial(at_an_end, 1)),
    ("Your λ is close, but your search stops too early, or its steps are too coarse.", is_rough),
]
MEANS = "The fit must pass through the point of means."
INTERCEPTS: Variants = [
    (f"Your intercept is just the mean of y. {MEANS}", lambda b, s, t: t.y.mean()),
    (f"Your intercept lacks the mean of y. {MEANS}", lambda b, s, t: -t.X.mean(0) @ b),
    (f"A sign is wrong in your intercept. {MEANS}", lambda b, s, t: np.mean(t.y + t.X @ b)),
    ("Your intercept uses the standardized slopes.", lambda b, s, t: np.mean(t.y - t.X @ (b * s))),
]
COEFS: Variants = [
    ("These coefficients belong to the standardized columns.", lambda b, s, t: b * s),
    ("You multiply the coefficients by the scales. Divide them.", lambda b, s, t: b * s**2),
    ("You divide the coefficients by the variances.", lambda b, s, t: b / s),
    ("You fit at N times your λ.", lambda b, s, t: lk.ridge(t.X, t.y, len(t.y) * t.got[0]).coef),
]

RIDGE_AT_DF = Task(
    "ridge_at_df",
    returns=lambda t: [(), (), (t.X.shape[1],)],
    criteria=[
        Criterion("finds the λ with these degrees of freedom", 1, wide_range, is_lam),
        Criterion("gives the coefficients in the original units", 1, real_data, is_coef),
        Criterion("recovers the intercept", 1, real_data, is_intercept),
    ],
    mistakes=[
        *from_variants(lambda miss, t: abs(miss(t, t.got[0])) <= DF_TOLERANCE, MISSES, part=0),
        *from_variants(lambda test, t: test(t), SEARCHES, part=0),
        *from_variants(partial(from_fit, 1), INTERCEPTS, part=1),
        *from_variants(partial(from_fit, 2), COEFS, part=2),
    ],
    forbids=SOLVERS,
)

TASKS = [AUGMENTED_DATA, RIDGE_MSE, USEFUL_LAMBDAS, ROW_WEIGHTS, RIDGE_AT_DF]
