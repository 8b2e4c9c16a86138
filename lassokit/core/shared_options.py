"""The help on arguments that many functions share. `parameters_from` adds it to their own."""

REGRESSION = """
X : array or DataFrame of shape (N, p)
    The predictors, with one row per observation.
y : array of shape (N,)
    The response.
lam : float
    The penalty's strength, 0 or more.
lams : array, optional
    The values of ``lam``, in any order. By default, a logarithmic grid from λmax down.
n_lams : int
    The length of the default grid.
eps : float, optional
    The default grid's smallest value over its largest: 1e-3, or 1e-2 when p > N.
alpha : float
    The ℓ1 share of the penalty, from 0 (ridge) to 1 (the lasso).
standardize : bool
    Penalize the coefficients of columns scaled to x'x = N. Either way the answer is in the
    units of X.
fit_intercept : bool
    Fit an unpenalized β₀. Without it, ``standardize`` scales columns but does not centre them.
sample_weight : array of shape (N,), optional
    The loss becomes a weighted mean: a weight of 2 counts the row twice.
penalty_weights : array of shape (p,), optional
    Multiplies each column's penalty; 0 leaves the column unpenalized.
init : array of shape (p,), optional
    Coefficients to start from, in the units of X.
tol : float
    Stop when the duality gap, over the objective at β = 0, is this small.
max_iter : int
    The maximum number of sweeps for one ``lam``. After them it warns, and ``converged`` is False.
"""

SPARSE_X = """
X : array, DataFrame or SciPy sparse matrix of shape (N, p)
    The predictors, with one row per observation. A sparse X, or a DataFrame of mostly sparse
    columns, is never made dense as a whole, and needs a ``lam`` above 0.
"""

NEWTON = """
max_iter : int
    The maximum number of Newton steps for one ``lam``. After them it warns, and ``converged`` is
    False.
"""

TEXTBOOK = """
X : array of shape (N, p)
    The predictors, used as they are: they are neither centred nor scaled.
y : array of shape (N,)
    The response.
lam : float
    The penalty's strength, 0 or more.
init : array of shape (p,), optional
    The starting β; zero by default.
tol : float
    Stop when an iteration changes β by at most this fraction of its norm. At 0, never stop early.
max_iter : int
    The maximum number of iterations. A run that reaches it does not warn.
"""

SIMULATION = """
n_samples : int
    The number of observations, N.
noise_sd : float
    The standard deviation of the Gaussian noise.
seed : int
    The same seed gives the same draws.
"""
