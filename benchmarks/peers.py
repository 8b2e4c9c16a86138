"""The solvers that are timed. Each maps a workload and a tolerance to (seconds, answer)."""

import functools
import importlib.util
import os
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

import lassokit as lk

HERE = Path(__file__).parent


class Peer(NamedTuple):
    name: str
    run: Callable
    tolerances: Sequence  # from loose to tight
    installed: Callable[[], bool]


def timed(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a peer's answer is judged by its measured accuracy
        began = time.perf_counter()
        result = function(*arguments, **options)
        return time.perf_counter() - began, result


def ours(w, tol):
    """The public call, with its input checks. None for tol is the default."""
    options = w.options | ({"tol": tol} if tol else {})
    folds = np.arange(len(w.y)) % 10
    call = {
        "path": lambda: lk.elastic_net_path(w.X, w.y, lams=w.lams, **options),
        "folds": lambda: (
            lk.cross_validate(lk.elastic_net_path, w.X, w.y, folds, lams=w.lams, **options).path
        ),
        "group": lambda: lk.group_lasso_path(w.X, w.y, np.arange(2000) // 5, w.lams, **options),
        "logistic": lambda: lk.logistic_lasso_path(w.X, w.y, w.lams, **options),
        "fused": lambda: lk.fused_lasso(w.X, w.y, w.lams, **options),
        "trend": lambda: lk.trend_filter(w.y, w.lams, **options),
    }.get(w.kind, lambda: lk.tv_denoise(w.y, w.lams, **options))
    began = time.perf_counter()
    result = call()
    seconds = time.perf_counter() - began
    return seconds, next(
        getattr(result, a) for a in ("coefs", "coef", "estimate") if hasattr(result, a)
    )


def on_folds(path):
    """Time path(X, y, lams, alpha, tol) once, or for a cross-validation on each fold as well."""

    def run(w, tol):
        def everything():
            for k in range(10 * (w.kind == "folds")):
                train = np.arange(len(w.y)) % 10 != k
                X, y = w.X[train], w.y[train]
                X = (X - X.mean(axis=0)) / X.std(axis=0)
                w.X[~train] @ path(X, y - y.mean(), w.lams, w.options["alpha"], tol).T
            return path(w.X, w.y, w.lams, w.options["alpha"], tol)

        return timed(everything)

    return run


@on_folds
def sklearn_lars(X, y, lams, alpha, tol):
    from sklearn.linear_model import lars_path

    gram = "auto" if len(X) > X.shape[1] else None
    knots, _, coefs = lars_path(X, y, Gram=gram, method="lasso", alpha_min=lams[-1], max_iter=10**5)
    position = np.interp(-lams, -knots, np.arange(len(knots)))
    k = np.minimum(position.astype(int), len(knots) - 2)
    return (coefs[:, k] + (position - k) * (coefs[:, k + 1] - coefs[:, k])).T


def _offsets(X):
    return {"X_offset": X.mean(axis=0), "X_scale": np.ones(X.shape[1])} if sp.issparse(X) else {}


def sklearn_descent(selection):
    @on_folds
    def path(X, y, lams, alpha, tol):
        from sklearn.linear_model import enet_path

        options = {"selection": selection, "random_state": 0, "max_iter": 10**5} | _offsets(X)
        return enet_path(X, y, l1_ratio=alpha, alphas=lams, tol=tol, **options)[1].T

    return path


@on_folds
def celer(X, y, lams, alpha, tol):
    from celer import celer_path

    options = _offsets(X) | {"l1_ratio": alpha, "tol": tol, "max_iter": 200, "prune": True}
    X = sp.csc_matrix(X) if sp.issparse(X) else X
    return celer_path(X, y, "lasso", alphas=lams, **options)[1].T


def skglm(w, tol):
    import skglm

    options = {"tol": tol, "warm_start": True, "max_iter": 500}
    model = {
        "group": lambda: skglm.GroupLasso(5, weights=np.full(400, np.sqrt(5)), **options),
        "logistic": lambda: skglm.SparseLogisticRegression(**options),
    }.get(w.kind, lambda: skglm.ElasticNet(l1_ratio=w.options["alpha"], **options))()

    def path():
        X = sp.csc_matrix(w.X) if sp.issparse(w.X) else np.asfortranarray(w.X)
        fits = (model.set_params(alpha=lam).fit(X, w.y) for lam in w.lams)
        return np.array([fit.coef_.ravel().copy() for fit in fits])

    return timed(path)


def prox_tv(w, max_iters):
    import prox_tv

    if w.kind == "signal":
        return timed(prox_tv.tv1_1d, w.y, w.lams, method="condat")
    return timed(prox_tv.tv1_2d, w.y, w.lams, max_iters=max_iters, method="kolmogorov")


def clarabel(w, tol):
    """Clarabel's own time on the Gram form, without cvxpy's time to set the problem up."""
    import cvxpy as cp

    N, b = len(w.y), cp.Variable(w.X.shape[1])
    seconds, (gram, pull) = timed(lambda: (w.X.T @ w.X / N, w.y @ w.X / N))
    penalty = w.lams * cp.tv(b) + w.options["lam_l1"] * cp.norm1(b)
    problem = cp.Problem(cp.Minimize(cp.quad_form(b, cp.psd_wrap(gram)) / 2 - pull @ b + penalty))
    problem.solve(solver="CLARABEL", tol_gap_rel=tol, tol_gap_abs=tol)
    return seconds + problem.solver_stats.solve_time, b.value


def cyl1tf(w, tol):
    import cyl1tf

    return timed(cyl1tf.calc_fit, w.y, scale=w.lams, toler=tol)


@functools.cache
def _worker(*command):
    """A solver in another process, or None if it does not start."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    try:
        process = subprocess.Popen(command, text=True, **pipes)
    except OSError:
        return None
    return process if process.stdout.readline().strip() == "ready" else None


def elsewhere(name, tolerances, *command):
    def run(w, tol):
        arrays = {"y": w.y, "lams": w.lams}
        if sp.issparse(w.X):
            arrays |= {"rows": w.X.indices, "starts": w.X.indptr, "values": w.X.data}
        else:
            arrays["X"] = w.X.T
        with tempfile.TemporaryDirectory() as folder:
            for file, array in arrays.items():
                np.ascontiguousarray(array, dtype=float).tofile(Path(folder, file))
            worker, alpha = _worker(*command), w.options.get("alpha", 1.0)
            print(folder, w.kind, alpha, tol, sep="\t", file=worker.stdin, flush=True)
            if not (reply := worker.stdout.readline()):
                _worker.cache_clear()
                raise RuntimeError(f"{name} stopped")
            return float(reply), np.fromfile(Path(folder, "coefs")).reshape(len(w.lams), -1)

    return Peer(name, run, tolerances, lambda: _worker(*command) is not None)


def in_python(name, module, run, tolerances=(None,)):
    return Peer(name, run, tolerances, lambda: importlib.util.find_spec(module) is not None)


def decades(first, last):
    return [10.0**-k for k in range(first, last + 1)]


GLMNET = elsewhere(
    "glmnet", decades(9, 22), os.environ.get("RSCRIPT", "Rscript"), str(HERE / "glmnet.R")
)
ADELIE = elsewhere(
    "adelie",
    decades(9, 22),
    os.environ.get("ADELIE_PYTHON", "python"),
    str(HERE / "adelie_worker.py"),
)
LARS = in_python("scikit-learn LARS", "sklearn", sklearn_lars)
RANDOM, CYCLIC = (
    in_python(f"scikit-learn {order}", "sklearn", sklearn_descent(order), [1e-3, 1e-4, 5e-7, 1e-8])
    for order in ("random", "cyclic")
)
CELER = in_python("celer", "celer", celer, [1e-3, 5e-7, 1e-8])
SKGLM = in_python("skglm", "skglm", skglm, decades(3, 10))


def peers_for(w):
    """The contenders, the likeliest winners first."""
    if w.kind in ("path", "folds"):
        is_dense, is_path = not sp.issparse(w.X), w.kind == "path"
        lars = [LARS] * (is_dense and w.options["alpha"] == 1)
        return [
            *lars,
            GLMNET,
            RANDOM,
            CYCLIC,
            CELER,
            *[ADELIE] * (is_dense and is_path),
            *[SKGLM] * is_path,
        ]
    return {
        "group": [ADELIE, SKGLM],
        "logistic": [GLMNET, ADELIE, SKGLM],
        "signal": [in_python("prox_tv", "prox_tv", prox_tv)],
        "image": [
            in_python("prox_tv", "prox_tv", prox_tv, [round(10 * 1.2**k) for k in range(22)])
        ],
        "fused": [in_python("Clarabel", "cvxpy", clarabel, decades(5, 12))],
        "trend": [in_python("cyl1tf", "cyl1tf", cyl1tf, decades(1, 7))],
    }[w.kind]
