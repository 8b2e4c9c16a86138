"""hidimstat's side of benchmarks/inference.py. Its arguments are METHOD TABLE ..."""

import sys
import time
from functools import partial

import numpy as np
from hidimstat import DesparsifiedLasso, ModelXKnockoff


def knockoffs(X, y):
    model = ModelXKnockoff(random_state=0).fit(X, y - y.mean())
    model.importance()
    return model.fdr_selection(0.1)


def intervals(X, y, **options):
    model = DesparsifiedLasso(random_state=0, **options).fit(X, y)
    model.importance()
    return np.r_[model.confidence_bound_min_, model.confidence_bound_max_]


METHODS = {
    "model_x": knockoffs,
    "default": intervals,
    # With None, each column's lasso takes 0.01 of its own λmax. The default leaves it at λ = 1.
    "small_alpha": partial(intervals, preconfigure_model_x_path=None),
}

if __name__ == "__main__":
    for path in sys.argv[2:]:
        table = np.loadtxt(path)
        began = time.process_time()
        answer = METHODS[sys.argv[1]](table[:, 1:], table[:, 0])
        print(time.process_time() - began, *np.asarray(answer, float))
