"""The same elastic-net penalty, as different books and programs write it."""

from lassokit.core import checks

PARAMETERS = {
    "lassokit": ("lam", "alpha"),
    "rss": ("lam1", "lam2"),
    "half_rss": ("lam1", "lam2"),
    "sklearn": ("alpha", "l1_ratio"),
    "glmnet": ("lam", "alpha"),
}


def convert_penalty(
    source: str,
    target: str,
    *,
    n_samples: float | None = None,
    y_sd: float | None = None,
    lam: float | None = None,
    alpha: float | None = None,
    l1_ratio: float | None = None,
    lam1: float | None = None,
    lam2: float | None = None,
) -> dict[str, float]:
    """Translate a penalty from one convention to another, so that both give the same fit.

    ==========  ===============  ==============================================================
    Convention  Parameters       Minimizes
    ==========  ===============  ==============================================================
    lassokit    lam, alpha       RSS / (2N) + lam (alpha ‖β‖₁ + (1 − alpha) ‖β‖² / 2)
    rss         lam1, lam2       RSS + lam1 ‖β‖₁ + lam2 ‖β‖²
    half_rss    lam1, lam2       RSS / 2 + lam1 ‖β‖₁ + lam2 ‖β‖²
    sklearn     alpha, l1_ratio  as lassokit, with alpha for lam and l1_ratio for alpha
    glmnet      lam, alpha       RSS / (2N) + lam (alpha ‖β‖₁ + (1 − alpha) ‖β‖² / (2 sd(y)))
    ==========  ===============  ==============================================================

    The columns are taken to be scaled alike on both sides. Without an intercept they are not:
    glmnet still divides by the standard deviation, and we by the root mean square. `ridge`'s
    ``lam`` is rss's ``lam2``.

    Parameters
    ----------
    source, target : str
        Conventions from the table.
    n_samples : int
        N, needed for "rss" and "half_rss".
    y_sd : float
        Needed for "glmnet" when there is a ridge term: ``np.std(y)``, weighted if the rows are.
        Without an intercept it is the root mean square of y. For a logistic or Poisson loss it
        is 1, since glmnet rescales y only for the squared loss.
    lam, alpha, l1_ratio, lam1, lam2 : float, optional
        The source's parameters, as the table names them. An ℓ1 share defaults to 1, and ``lam1``
        or ``lam2`` to 0.

    Examples
    --------
    >>> convert_penalty("lassokit", "rss", lam=0.5, alpha=0.5, n_samples=100)
    {'lam1': 50.0, 'lam2': 25.0}
    >>> convert_penalty("sklearn", "lassokit", alpha=2, l1_ratio=0.25)
    {'lam': 2.0, 'alpha': 0.25}
    """
    given = {"lam": lam, "alpha": alpha, "l1_ratio": l1_ratio, "lam1": lam1, "lam2": lam2}
    penalty = {name: value for name, value in given.items() if value is not None}
    first, second = PARAMETERS[checks.as_choice("source", source, PARAMETERS)]
    names = PARAMETERS[checks.as_choice("target", target, PARAMETERS)]
    additive = first == "lam1"
    if set(penalty) - {first, second} or not (penalty if additive else first in penalty):
        raise TypeError(f"The {source!r} convention takes {first}= and {second}=.")
    if additive:
        a, b = (checks.as_number(name, penalty.get(name, 0)) for name in (first, second))
    else:
        share = checks.as_number(second, penalty.get(second, 1), high=1)
        strength = checks.as_number(first, penalty[first])
        a, b = strength * share, strength * (1 - share)

    def units(convention: str) -> tuple[float, float]:
        """What lam alpha and lam (1 − alpha) are multiplied by in a convention."""
        if convention.endswith("rss"):
            N = _needed("n_samples", n_samples, convention)
            return (2 * N, N) if convention == "rss" else (N, N / 2)
        return 1.0, _needed("y_sd", y_sd, convention) if convention == "glmnet" and b > 0 else 1.0

    l1, l2 = (value / old * new for value, old, new in zip((a, b), units(source), units(target)))
    values = (l1, l2) if names[0] == "lam1" else (l1 + l2, l1 / (l1 + l2) if l2 else 1.0)
    return dict(zip(names, values))


def _needed(name: str, value: float | None, convention: str) -> float:
    if value is None:
        raise TypeError(f"The {convention!r} convention depends on the data. Pass {name}=.")
    return checks.as_number(name, value, strict=True)
