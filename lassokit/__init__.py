"""The lasso and its relatives: fast solvers whose every answer carries a duality gap."""

from lassokit import datasets, prox, textbook
from lassokit.conventions import convert_penalty
from lassokit.core.differences import difference_matrix, graph_matrix, grid_matrix
from lassokit.core.optimality import OptimalityReport, optimality_report
from lassokit.core.problem import standardize
from lassokit.core.results import ConvergenceWarning, Fit, Path
from lassokit.denoise.image import psnr
from lassokit.denoise.result import Denoised
from lassokit.denoise.smoother import ridge_denoise
from lassokit.denoise.trend import trend_filter
from lassokit.denoise.tv import tv_denoise
from lassokit.inference.debiased import debiased_lasso
from lassokit.inference.knockoffs import knockoff_filter
from lassokit.inference.selective import selective_intervals
from lassokit.inference.stability import stability_selection
from lassokit.io.coefficients import coef_table, write_coefs
from lassokit.io.dummies import dummy_code
from lassokit.io.image_reader import read_image
from lassokit.io.table_reader import read_table
from lassokit.losses.classifiers import (
    auc_lasso,
    auc_lasso_path,
    exponential_lasso,
    exponential_lasso_path,
    hinge_lasso,
    hinge_lasso_path,
    logistic_lasso,
    logistic_lasso_path,
)
from lassokit.losses.regressors import (
    huber_lasso,
    huber_lasso_path,
    poisson_lasso,
    poisson_lasso_path,
)
from lassokit.losses.results import ClassifierFit, ClassifierPath
from lassokit.regression.adaptive import adaptive_lasso, adaptive_lasso_path, garrote, garrote_path
from lassokit.regression.bayesian import Posterior, bayesian_lasso
from lassokit.regression.fused.generalized import generalized_lasso, generalized_lasso_path
from lassokit.regression.fused.public import fused_lasso, fused_lasso_path
from lassokit.regression.fused.ridge import fused_ridge, fused_ridge_path
from lassokit.regression.group.public import group_lasso, group_lasso_path
from lassokit.regression.lars import LarsPath, constrained_lasso, lars_path
from lassokit.regression.lasso.public import (
    elastic_net,
    elastic_net_path,
    lam_max,
    lasso,
    lasso_path,
)
from lassokit.regression.nonconvex import bridge, bridge_path, mcp, mcp_path, scad, scad_path
from lassokit.regression.relaxed import relaxed_lasso, relaxed_lasso_path
from lassokit.regression.ridge import least_squares, ridge, ridge_path
from lassokit.regression.ridge_theory import RidgeRisk, ridge_df, ridge_lam_for_df, ridge_risk
from lassokit.regression.subset import (
    best_subset,
    best_subset_path,
    l0_regression,
    l0_regression_path,
)
from lassokit.selection.criteria import (
    InformationCriteria,
    degrees_of_freedom,
    information_criteria,
)
from lassokit.selection.cross_validation import cross_validate, cross_validate_grid
from lassokit.selection.curves import CrossValidation, CrossValidationGrid

__version__ = "0.2.0"

__all__ = [
    "ClassifierFit",
    "ClassifierPath",
    "ConvergenceWarning",
    "CrossValidation",
    "CrossValidationGrid",
    "Denoised",
    "Fit",
    "InformationCriteria",
    "LarsPath",
    "OptimalityReport",
    "Path",
    "Posterior",
    "RidgeRisk",
    "adaptive_lasso",
    "adaptive_lasso_path",
    "auc_lasso",
    "auc_lasso_path",
    "bayesian_lasso",
    "best_subset",
    "best_subset_path",
    "bridge",
    "bridge_path",
    "coef_table",
    "constrained_lasso",
    "convert_penalty",
    "cross_validate",
    "cross_validate_grid",
    "datasets",
    "debiased_lasso",
    "degrees_of_freedom",
    "difference_matrix",
    "dummy_code",
    "elastic_net",
    "elastic_net_path",
    "exponential_lasso",
    "exponential_lasso_path",
    "fused_lasso",
    "fused_lasso_path",
    "fused_ridge",
    "fused_ridge_path",
    "garrote",
    "garrote_path",
    "generalized_lasso",
    "generalized_lasso_path",
    "graph_matrix",
    "grid_matrix",
    "group_lasso",
    "group_lasso_path",
    "hinge_lasso",
    "hinge_lasso_path",
    "huber_lasso",
    "huber_lasso_path",
    "information_criteria",
    "knockoff_filter",
    "l0_regression",
    "l0_regression_path",
    "lam_max",
    "lars_path",
    "lasso",
    "lasso_path",
    "least_squares",
    "logistic_lasso",
    "logistic_lasso_path",
    "mcp",
    "mcp_path",
    "optimality_report",
    "poisson_lasso",
    "poisson_lasso_path",
    "prox",
    "psnr",
    "read_image",
    "read_table",
    "relaxed_lasso",
    "relaxed_lasso_path",
    "ridge",
    "ridge_denoise",
    "ridge_df",
    "ridge_lam_for_df",
    "ridge_path",
    "ridge_risk",
    "scad",
    "scad_path",
    "selective_intervals",
    "stability_selection",
    "standardize",
    "textbook",
    "trend_filter",
    "tv_denoise",
    "write_coefs",
]
