"""``python -m lassokit.warm_up`` compiles the solvers, in the order in which the course uses them.

The machine code is kept on disk, so no chapter waits for it afterwards.
"""

import os

import numpy as np
import scipy.sparse

import lassokit as lk


def warm_up() -> None:
    data = lk.datasets.load_prostate()
    X, y = data.X, data.y
    lk.lasso_path(X, y).at(0.15)
    lk.best_subset_path(X, y)
    lk.tv_denoise(y, 1.0)
    lk.ridge_denoise(y, 1.0)
    lk.fused_lasso_path(X, y, n_lams=5)
    lk.trend_filter(y, 1.0)
    states = lk.datasets.load_us_states()
    lk.tv_denoise(states.y, 1.0, edges=states.edges)
    lk.tv_denoise(lk.datasets.make_phantom(32), 0.1)
    lk.group_lasso_path(X, y, np.arange(X.shape[1]) // 2, n_lams=5)
    lk.prox.mcp_threshold(y, 1.0)
    lk.mcp_path(X, y, n_lams=5)
    lk.logistic_lasso_path(X, y > y.mean(), n_lams=30)
    lk.lasso_path(scipy.sparse.csc_array(X), y, n_lams=5)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)  # the reader's own kernel comes first
    warm_up()
