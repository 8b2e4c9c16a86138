"""The promises of one fit. ``judge("ridge", 17)`` repeats a case; `draw_case` has its data."""

import warnings

import lassokit as lk
from tests.certificates.cases import draw_case

SLACK = 1e-10  # of the gap's unit, for the rounding of sums: a hundredth of the default tol


def judge(family, seed):
    """Check one fit. Return whether it converged, and whether cvxpy did as well as it did."""
    solve, objective, is_easy = draw_case(family, seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", lk.ConvergenceWarning)
        fit = solve()
    is_denoiser = isinstance(fit, lk.Denoised)
    ours = (fit.estimate.ravel(), 0.0) if is_denoiser else (fit.coef, fit.intercept)
    theirs = objective.minimizer()
    value, rival = objective.value(*ours), objective.value(*theirs)
    unit = value if is_denoiser else objective.at_zero()
    # Huge coefficients that cancel earn a wider margin only if they beat cvxpy or were warned of.
    own_rounding = objective.rounding(*ours)
    rounding = min(own_rounding, 100 * objective.rounding(*theirs))
    is_excused = value < rival or not fit.converged
    margin = SLACK * max(unit, value) + rounding

    assert fit.converged or caught, "an unconverged fit gave no warning"
    assert fit.converged or not is_easy, f"an ordinary problem ended at a gap of {fit.gap:.1e}"
    assert objective.is_feasible(ours[0]), "the answer breaks its constraint"
    assert abs(fit.objective - value) <= margin + own_rounding * is_excused, (
        f"the objective is {value:.12g}, and {fit.objective:.12g} was reported"
    )
    assert value - rival <= fit.gap * unit + margin, (
        f"the gap is {fit.gap:.1e}, and the excess at least {(value - rival) / unit:.1e}"
    )
    return fit.converged, rival - value <= 1e-6 * unit + margin
