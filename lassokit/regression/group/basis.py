"""The change of coordinates in which the group lasso is solved.

A rotation within a group changes neither ‖β_g‖ nor the fits that the group can make, so each group
is rotated so that its Gram matrix is diagonal. The ℓ1 norm does change, so the sparse group lasso
keeps its axes. Groups of one size are handled together, as a stack of matrices.
"""

from typing import NamedTuple

import numpy as np

from lassokit.core.reduce import EPSILON, MIN_EIGENVALUE
from lassokit.core.scales import MAX_SPREAD, graded_svd
from lassokit.core.types import Indices, Matrix, Vector
from lassokit.regression.group.labels import Groups


class Stack(NamedTuple):
    """G groups of k columns each, which have r new coordinates θ each."""

    groups: Indices  # (G,)
    members: Indices  # (G, k): their columns in X
    columns: Matrix  # (G, r, N): the new columns
    curvature: Matrix  # (G, r): a diagonal that equals, or exceeds, their Gram matrix
    to_coef: Matrix | None = None  # (G, r, k): β' = θ' to_coef; None if θ is β
    to_theta: Matrix | None = None  # (G, r, k): θ = to_theta β


class GroupBasis:
    """The new columns, group after group, and the maps between β and their coefficients θ.

    With ``whiten_by``, ‖θ_g‖ is the root mean square of ``whiten_by[:, g] @ β_g``.
    """

    def __init__(self, X: Matrix, groups: Groups, rotate: bool, whiten_by: Matrix | None) -> None:
        sizes, by_group = groups.sizes, np.argsort(groups.of_column, kind="stable")
        firsts = np.cumsum(sizes) - sizes
        self.n_features, self.ranks = X.shape[1], sizes.copy()
        stacks = []
        for size in np.unique(sizes):
            chosen = np.flatnonzero(sizes == size)
            members = by_group[firsts[chosen, None] + np.arange(size)]
            in_order = members.size == X.shape[1] and (np.diff(members.ravel()) == 1).all()
            columns = X.T.reshape(*members.shape, -1) if in_order else X.T[members]
            if whiten_by is not None:
                to_coef, to_theta = _whitening(whiten_by.T[members])
                self.ranks[chosen] = to_coef.any(axis=2).sum(axis=1)
                columns, d, rotation = _rotated(to_coef @ columns)
                stacks.append(
                    Stack(chosen, members, columns, d, rotation @ to_coef, rotation @ to_theta)
                )
            elif rotate:
                columns, d, rotation = _rotated(columns)
                stacks.append(Stack(chosen, members, columns, d, rotation, rotation))
            else:
                stacks.append(Stack(chosen, members, columns, _diagonal_bound(columns)))
        self.order = np.concatenate([stack.groups for stack in stacks])
        pieces = [stack.columns.reshape(-1, len(X)) for stack in stacks]
        self.columns = np.concatenate(pieces) if len(pieces) > 1 else pieces[0]
        self.curvature = np.concatenate([_positive(stack.curvature).ravel() for stack in stacks])
        widths = [np.full(len(stack.groups), stack.curvature.shape[1]) for stack in stacks]
        self.starts = np.concatenate([[0], *widths]).cumsum().astype(np.intp)
        self._stacks = [stack._replace(columns=np.empty(0)) for stack in stacks]

    def coefs(self, thetas: Matrix) -> Matrix:
        """One row of β for each row of θ."""
        coefs, first = np.empty((len(thetas), self.n_features)), 0
        for stack in self._stacks:
            part = thetas[:, first : first + stack.curvature.size]
            part, first = part.reshape(-1, *stack.curvature.shape), first + stack.curvature.size
            if stack.to_coef is not None:
                part = (part.swapaxes(0, 1) @ stack.to_coef).swapaxes(0, 1)
            coefs[:, stack.members] = part
        return coefs

    def theta(self, coef: Vector) -> Vector:
        parts = []
        for stack in self._stacks:
            part = coef[stack.members]
            if stack.to_theta is not None:
                part = np.einsum("grk,gk->gr", stack.to_theta, part)
            parts.append(part.ravel())
        return np.concatenate(parts)


def _principal_axes(columns: Matrix) -> tuple[Matrix, Matrix]:
    """Each group's singular values, and its right singular vectors as rows.

    Those that are only rounding become zero, and a column of zeros gets no share of any.
    """
    triangle = np.linalg.qr(columns.mT, mode="r")
    _, d, Vt = np.linalg.svd(triangle, full_matrices=False)
    significant = d > 4 * EPSILON * max(columns.shape[1:]) * d[:, :1]
    return d * significant, Vt * significant[:, :, None] * np.expand_dims(columns.any(axis=2), 1)


def _rotated(columns: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """Orthogonal columns, their mean squares, and the rotation that gives them."""
    n_groups, size, N = columns.shape
    squares, rotation = np.zeros((n_groups, min(size, N))), np.zeros((n_groups, min(size, N), size))
    is_hard = np.ones(n_groups, bool)
    if size < N:  # the Gram matrix is the fast way, and serves if it is well conditioned
        values, vectors = np.linalg.eigh(columns @ columns.mT)
        squares[:], rotation[:] = values[:, ::-1], vectors.mT[:, ::-1]
        is_hard = squares[:, -1] <= MIN_EIGENVALUE * squares[:, 0]
    if len(hard := np.flatnonzero(is_hard)):
        d, rotation[hard] = _principal_axes(columns[hard])
        squares[hard], norms = d**2, np.linalg.norm(columns[hard], axis=2)
        smallest = norms.min(axis=1, where=norms > 0, initial=np.inf)
        for g in hard[norms.max(axis=1) > MAX_SPREAD * smallest]:
            _, d, V = graded_svd(columns[g].T)  # a large column must not hide a small one
            squares[g], rotation[g] = 0.0, 0.0
            squares[g, : len(d)], rotation[g, : len(d)] = d**2, V.T * columns[g].any(axis=1)
    return rotation @ columns, squares / N, rotation


def _whitening(columns: Matrix) -> tuple[Matrix, Matrix]:
    """`Stack`'s two maps, for new columns whose Gram matrix is the identity."""
    units = _nonzero_norms(columns)[:, None, :]  # so that no column's unit can hide another column
    d, rotation = _principal_axes(columns / units.mT)
    stretch = np.where(d > 0, d, 1.0)[:, :, None] / np.sqrt(columns.shape[2])
    return rotation / stretch / units, rotation * stretch * units


def _diagonal_bound(columns: Matrix) -> Matrix:
    """The Gram matrix's diagonal, times the top eigenvalue of the matching correlation matrix."""
    units = _nonzero_norms(columns)
    d, _ = _principal_axes(columns / units[:, :, None])
    return (d[:, :1] * units) ** 2 / columns.shape[2] * columns.any(axis=2)


def _nonzero_norms(columns: Matrix) -> Matrix:
    norms = np.linalg.norm(columns, axis=2)
    return np.where(norms > 0, norms, 1.0)


def _positive(curvature: Matrix) -> Matrix:
    """A column of zeros may have any curvature. Give it its group's largest, to divide by."""
    largest = curvature.max(axis=1, keepdims=True)
    return np.where(curvature > 0, curvature, np.where(largest > 0, largest, 1.0))
