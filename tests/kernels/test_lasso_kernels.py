"""The lasso's blocked and rounded loops against NumPy. Called directly, a step is plain Python."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lassokit as lk
from lassokit.kernels import cholesky
from lassokit.kernels.lasso_screening import round_columns, screen
from lassokit.kernels.lasso_state import Data, new_state
from lassokit.kernels.lasso_support import extend_gram, recompute_residual
from tests.problems import gaussian, worst_violation


@pytest.mark.parametrize("size", range(1, 11))
def test_a_factor_grows_in_blocks_of_any_length_and_solves(size):
    A = np.random.default_rng(size).standard_normal((12, size))
    G, diagonals, lower = A.T @ A, np.arange(1.0, size + 1), np.tril_indices(size)
    L = np.full(len(G[lower]), np.nan)
    ends = [end for end in (1, 3, 6) if end < size] + [size]
    for first, end in zip([0, *ends], ends):
        cholesky.factor_four_rows(L, G[lower], first, end, diagonals)
    assert_allclose(L, np.linalg.cholesky(G + np.diag(diagonals))[lower])
    x = A[0].copy()
    cholesky.solve_lower(L, x)
    cholesky.solve_upper(L, x)
    assert_allclose((G + np.diag(diagonals)) @ x, A[0])


@pytest.mark.parametrize("triangular", [False, True])
@pytest.mark.parametrize("size", range(1, 10))
def test_the_gram_matrix_and_the_residual_for_any_number_of_columns(triangular, size):
    rng = np.random.default_rng(size)
    X, y, members = (
        rng.standard_normal((12, 11)),
        rng.standard_normal(12),
        rng.permutation(11)[:size],
    )
    X = np.triu(X) if triangular else X
    data, coef = Data(X.T.copy(), y, (X**2).mean(axis=0), np.ones(11), triangular), np.zeros(11)
    expected = (X[:, members].T @ X[:, members] / 12)[np.tril_indices(size)]
    for source in data, data._replace(gram=X.T @ X / 12):
        gram = np.full(len(expected), np.nan)
        extend_gram(gram, source, members[: size // 2], 0)
        extend_gram(gram, source, members, size // 2)
        assert_allclose(gram, expected)
    coef[members] = rng.standard_normal(size)
    state = new_state(data, y @ X / 12, coef)
    recompute_residual(data, state, np.arange(11))
    assert_allclose(state.residual, y - X @ coef)


@pytest.mark.parametrize("positive", [False, True])
def test_screening_in_16_bits_misses_no_column_just_over_the_threshold(positive):
    rng = np.random.default_rng(0)
    columns = rng.standard_normal((60, 9)) * 10.0 ** rng.integers(-8, 18, (60, 1))
    columns[0, 1:], columns[1] = 0.0, 1.0  # all of a column in one entry, and spread evenly
    rounded, y = np.empty(columns.shape, np.int16), rng.standard_normal(9)
    round_columns(rounded, columns)
    for residual in *columns[:2], *rng.standard_normal((5, 9)):
        correlations, factors = columns @ residual / 9, rng.choice([1 - 1e-9, 1 + 1e-9, 2], 60)
        weights = abs(correlations) * factors
        data = Data(
            columns, y, (columns**2).mean(axis=1), weights, False, positive, rounded=rounded
        )
        state = new_state(data, columns @ y / 9, np.zeros(60))
        state.residual[:] = residual
        expected = np.flatnonzero((factors < 1) & ((correlations > 0) | (not positive)))
        assert state.working[: screen(data, state, 1.0)].tolist() == expected.tolist()
        assert np.all(abs(state.correlation) >= abs(correlations) * (1 - 1e-12))


@pytest.mark.bounds
@pytest.mark.parametrize("shape", [(150, 400), (320, 150)])
@pytest.mark.parametrize("alpha", [1.0, 0.5])
def test_paths_on_which_many_columns_enter_at_once_are_optimal(shape, alpha):
    X, y = gaussian(*shape, rho=0)
    path = lk.elastic_net_path(X, y, alpha, n_lams=20, eps=1e-3, tol=1e-12)
    assert path.n_nonzero[-1] > 120
    assert worst_violation(X, y, path, alpha) < 1e-9
