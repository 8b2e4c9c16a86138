"""Branch and bound over subsets of the columns. The main loop is `explore`.

A node of the tree has some columns chosen, and a list of candidates that may still join them. Its
child i chooses candidate i, and keeps only the candidates before i. No subset below that child
can fit better than all of its columns together, and that bound lets us skip most children.
"""

import math
from typing import NamedTuple

from lassokit.core.types import Indices, Matrix, Vector
from lassokit.kernels.compile import WORK_PER_CALL, kernel, step
from lassokit.kernels.vectors import add_scaled, copy_into, dot

TIE = 1e-14  # y'y is 1, so a smaller improvement is only rounding


class Tree(NamedTuple):
    """The nodes from the root to the current one. Entry d is the node with d columns chosen."""

    vectors: Matrix  # the candidates' coordinates, once the chosen columns are regressed out
    target: Matrix  # y's coordinates in the same basis
    candidates: Indices  # which columns those are
    bounds: Matrix  # the RSS of the chosen columns with the candidates up to i
    ranks: Indices  # the number of coordinates that those candidates need
    n_unvisited: Indices  # the number of children not yet visited
    rss: Vector
    chosen: Indices
    best: Indices  # the best subset so far, followed by -1s
    best_cost: Vector  # its RSS + lam × size, as the only entry
    dependent: float  # a unit column with a squared remainder this small adds nothing new


@step
def extreme_gain_row(
    A: Matrix, r: Vector, first: int, last: int, sign: float, dependent: float
) -> int:
    """The row of A[first:last] that lowers r'r the most (sign 1) or the least (sign -1)."""
    found, best_score = first, -math.inf
    for i in range(first, last):
        score = sign * gain(A[i], r, dependent)
        if score > best_score + TIE:  # of tied rows, keep the first
            found, best_score = i, score
    return found


@step
def gain(x: Vector, r: Vector, dependent: float) -> float:
    """The decrease in r'r from regressing r on x, over the length of r."""
    square = dot(x[: len(r)], x)
    return dot(r, x) ** 2 / square if square > dependent else 0.0


@step
def branch(tree: Tree, depth: int, A: Matrix, r: Vector, count: int) -> None:
    """Order a node's candidates and bound its children, by Gram–Schmidt on the rows of A.

    The weakest go first, so that the bounds stay high for as long as possible.
    """
    R, candidates, rss, rank = tree.vectors[depth], tree.candidates[depth], tree.rss[depth], 0
    for i in range(count):
        weakest = extreme_gain_row(A, r, i, count, -1.0, tree.dependent)
        candidates[i], candidates[weakest] = candidates[weakest], candidates[i]
        for n in range(len(r)):
            A[i, n], A[weakest, n] = A[weakest, n], A[i, n]
        for n in range(rank):
            R[i, n], R[weakest, n] = R[weakest, n], R[i, n]
        x = A[i, : len(r)]
        square = dot(x, x)
        if square > tree.dependent and rank < len(r):
            length = math.sqrt(square)
            for j in range(count - 1, i, -1):
                R[j, rank] = dot(x, A[j]) / length
                add_scaled(A[j], -R[j, rank] / length, x)
            R[i, rank], tree.target[depth, rank] = length, dot(x, r) / length
            add_scaled(r, -tree.target[depth, rank] / length, x)
            rss -= tree.target[depth, rank] ** 2
            rank += 1
        tree.bounds[depth, i], tree.ranks[depth, i] = rss, rank
    tree.n_unvisited[depth] = count


@kernel
def visit(tree: Tree, depth: int, A: Matrix, r: Vector, count: int, lam: float) -> None:
    """Try the best single addition to a new node, and branch if there is room for a second."""
    i = extreme_gain_row(A, r, 0, count, 1.0, tree.dependent)
    cost = tree.rss[depth] - gain(A[i], r, tree.dependent) + lam * (depth + 1)
    if cost < tree.best_cost[0] - TIE:
        tree.best_cost[0], tree.chosen[depth] = cost, tree.candidates[depth, i]
        for d in range(len(tree.best)):
            tree.best[d] = tree.chosen[d] if d <= depth else -1
    tree.n_unvisited[depth] = 0
    if depth + 2 <= len(tree.best):
        branch(tree, depth, A, r, count)


@kernel
def explore(
    tree: Tree, depth: int, A: Matrix, r: Vector, lam: float, max_nodes: int
) -> tuple[int, int]:
    """Continue the search, depth first, for a bounded amount of work. A and r are scratch space.

    Returns the depth reached, which is -1 when the search is over, and the nodes visited.
    """
    nodes, work = 0, 0.0
    while depth >= 0 and nodes < max_nodes and work < WORK_PER_CALL:
        i = tree.n_unvisited[depth] - 1
        if i < 1 or tree.bounds[depth, i] + lam * (depth + 2) >= tree.best_cost[0] - TIE:
            depth -= 1  # the children that are left have higher bounds still
            continue
        tree.n_unvisited[depth] = i
        rank, R = tree.ranks[depth, i], tree.vectors[depth]
        x = R[i, :rank]
        square = dot(x, x)
        if square <= tree.dependent:
            continue
        copy_into(r, tree.target[depth, :rank])
        tree.chosen[depth] = tree.candidates[depth, i]
        tree.rss[depth + 1] = tree.rss[depth] - gain(x, r[:rank], tree.dependent)
        add_scaled(r, -dot(x, r) / square, x)
        for j in range(i):  # regress the newly chosen column out of the others
            known = tree.ranks[depth, j]
            slope = dot(R[j, :known], x) / square
            for n in range(rank):
                A[j, n] = -slope * x[n]
            add_scaled(A[j], 1.0, R[j, :known])
            tree.candidates[depth + 1, j] = tree.candidates[depth, j]
        depth += 1
        visit(tree, depth, A, r[:rank], i, lam)
        nodes += 1
        work += (4 + 2 * tree.n_unvisited[depth]) * i * (rank + 30)
    return depth, nodes
