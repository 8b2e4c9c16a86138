"""The time of each method of inference, and its errors and power beside other programs'.

Usage: python -m benchmarks.inference [times] [peers]   (times by default)

The peers need `Rscript` with knockoff and stabs, and a Python with hidimstat, which
HIDIMSTAT_PYTHON names. Times are processor seconds on one thread.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import lassokit as lk
from tests.inference.designs import design, response

HERE = Path(__file__).parent
R = ["Rscript", HERE / "inference.R"]
HIDIMSTAT = [os.environ.get("HIDIMSTAT_PYTHON", "python"), HERE / "hidimstat_worker.py"]

TIMES = {
    "selective_intervals": (partial(lk.selective_intervals, lam=0.2), 200, 1000),
    "debiased_lasso": (lk.debiased_lasso, 200, 1000),
    "stability_selection": (lk.stability_selection, 200, 1000),
    "knockoff_filter": (lk.knockoff_filter, 1000, 200),
}


def timed(function, X, y):
    began = time.process_time()
    result = function(X, y)
    return time.process_time() - began, result


def times():
    for name, (function, N, p) in TIMES.items():
        X = design(N, p)
        y = response(X, 10, 0.5, np.random.default_rng(1))[0]
        function(X[:50, :20], y[:50])  # loads the compiled code
        seconds = np.median([timed(function, X, y)[0] for _ in range(3)])
        print(f"{name:20} {N:5} x {p:<5} {seconds:.2f} s")


def as_mask(result, p):
    return np.isin(np.arange(p), result.support)


def list_scores(selected, coef):
    false = selected[coef == 0].sum()
    share = false / max(selected.sum(), 1)
    return {"false": false, "false share": share, "power": selected[coef != 0].mean()}


def interval_scores(ends, coef):
    lower, upper = np.split(ends, 2)
    covers = (lower <= coef) & (coef <= upper)
    return {
        "covers 0": covers[coef == 0].mean(),
        "covers others": covers[coef != 0].mean(),
        "power": (lower * upper > 0)[coef != 0].mean(),
        "length": np.mean(upper - lower),
    }


def our_intervals(X, y):
    result = lk.debiased_lasso(X, y)
    return np.r_[result.lower, result.upper]


# name: (N, p, effects, their size, samples), our answer, its scores, and the peers' methods.
CONTESTS = {
    "knockoffs": (
        (300, 60, 15, 0.3, 40),
        lambda X, y: as_mask(lk.knockoff_filter(X, y), X.shape[1]),
        list_scores,
        [(R, "fixed_entry"), (R, "fixed_difference"), (HIDIMSTAT, "model_x")],
    ),
    "stability": (
        (100, 200, 5, 0.6, 15),
        lambda X, y: as_mask(lk.stability_selection(X, y, n_selected=10), X.shape[1]),
        list_scores,
        [(R, "stabs")],
    ),
    "debiased": (
        (100, 150, 5, 0.6, 12),
        our_intervals,
        interval_scores,
        [(HIDIMSTAT, "default"), (HIDIMSTAT, "small_alpha")],
    ),
}


def elsewhere(command, method, samples):
    """A worker reads one table for each sample, y first, and prints its seconds and its answer."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{k}.txt") for k in range(len(samples))]
        for path, (X, y, _) in zip(paths, samples):
            np.savetxt(path, np.c_[y, X])
        run = subprocess.run([*command, method, *paths], stdout=subprocess.PIPE, check=True)
    return [(row[0], row[1:]) for row in np.loadtxt(run.stdout.splitlines())]


def report(name, answers, samples, score):
    scores = [score(answer, coef) for (_, answer), (*_, coef) in zip(answers, samples)]
    table = np.array([list(row.values()) for row in scores], float)
    errors = table.std(axis=0, ddof=1) / np.sqrt(len(table))
    cells = [f"{k} {m:.3f} ± {e:.3f}" for k, m, e in zip(scores[0], table.mean(axis=0), errors)]
    seconds = np.median([seconds for seconds, _ in answers])
    print(f"  {name:17} {', '.join(cells)}, {seconds:.3f} s", flush=True)


def peers():
    for name, ((N, p, k, size, count), ours, score, others) in CONTESTS.items():
        print(f"{name}: {N} x {p}, {k} effects of {size}, {count} samples")
        rng = np.random.default_rng(1)
        designs = [lk.standardize(design(N, p, seed=seed))[0] for seed in range(count)]
        samples = [(X, *response(X, k, size, rng)) for X in designs]
        report("lassokit", [timed(ours, X, y) for X, y, _ in samples], samples, score)
        for command, method in others:
            try:
                report(method, elsewhere(command, method, samples), samples, score)
            except (FileNotFoundError, subprocess.CalledProcessError):
                print(f"  {method:17} could not be run with {command[0]}")


if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", LASSOKIT_PROGRESS="0")
    with threadpool_limits(1):
        for part in sys.argv[1:] or ["times"]:
            {"times": times, "peers": peers}[part]()
