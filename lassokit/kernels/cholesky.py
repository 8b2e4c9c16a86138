"""A Cholesky factor L, with LL' = G + diagonal, that follows a changing set of columns.

Only lower triangles are stored, row after row in one flat array. A column that enters adds a row
at the end, and one that leaves costs a few Givens rotations. Each update takes O(k²) time, and a
new factorization would take O(k³).
"""

import math

from lassokit.core.types import Vector
from lassokit.kernels.compile import inlined, kernel, step
from lassokit.kernels.vectors import Four, copy_into, dot, four_dots, next_four, subtract_four


@step
def start(i: int) -> int:
    """Where row i begins."""
    return i * (i + 1) >> 1


@inlined
def row(triangle: Vector, i: int) -> Vector:
    """The i + 1 entries of row i."""
    return triangle[start(i) : start(i + 1)]


@step
def dots_with_rows(x: Vector, L: Vector, first: int, end: int) -> Four:
    """The products of x with the `next_four` rows of L, over the length of x."""
    a, b, c, d = next_four(first, end)
    return four_dots(x, L[start(a) :], L[start(b) :], L[start(c) :], L[start(d) :])


@step
def solve_lower(L: Vector, x: Vector) -> None:
    """Overwrite x by L⁻¹x, using the first len(x) rows."""
    solve_lower_from(L, x, 0)


@step
def solve_lower_from(L: Vector, x: Vector, n_solved: int) -> None:
    """Finish `solve_lower`, when the first entries of x are solved already."""
    for first in range(n_solved, len(x), 4):
        sums = dots_with_rows(x[:first], L, first, len(x))
        for i in range(first, min(first + 4, len(x))):
            rest = x[i] - sums[i - first]
            for k in range(first, i):
                rest -= L[start(i) + k] * x[k]
            x[i] = rest / L[start(i) + i]


@step
def solve_upper(L: Vector, x: Vector) -> None:
    """Overwrite x by (L')⁻¹x."""
    for end in range(len(x), 0, -4):
        first = max(end - 4, 0)
        for i in range(end - 1, first - 1, -1):
            x[i] /= L[start(i) + i]
            for k in range(first, i):
                x[k] -= L[start(i) + k] * x[i]
        a, b, c, d = next_four(first, end)
        factors = x[a], x[b], x[c], x[d]
        subtract_four(
            x[:first], factors, L[start(a) :], L[start(b) :], L[start(c) :], L[start(d) :]
        )


@kernel
def solve_factored(L: Vector, x: Vector) -> None:
    """Overwrite x by (LL')⁻¹x."""
    solve_lower(L, x)
    solve_upper(L, x)


@step
def factor_row(L: Vector, gram: Vector, i: int, diagonal: float) -> None:
    """Compute row i of L from the rows above it. The added diagonal keeps the pivot positive."""
    entries, products = row(L, i), row(gram, i)
    for k in range(i):
        entries[k] = products[k]
    solve_lower(L, entries[:i])
    entries[i] = math.sqrt(max(products[i] - dot(entries[:i], entries), 0.0) + diagonal)


@step
def factor_four_rows(L: Vector, gram: Vector, first: int, end: int, diagonals: Vector) -> None:
    """`factor_row` for the rows from ``first`` to ``end``, at most four, in one pass over L."""
    for k in range(end):
        sums = dots_with_rows(L[start(k) : start(k) + k], L, first, end)
        if k >= first:
            pivot = max(gram[start(k) + k] - sums[k - first], 0.0) + diagonals[k]
            L[start(k) + k] = math.sqrt(pivot)
        inverse = 1 / L[start(k) + k]
        for i in range(max(first, k + 1), end):
            L[start(i) + k] = (gram[start(i) + k] - sums[i - first]) * inverse


@step
def delete_from_gram(gram: Vector, size: int, position: int) -> None:
    """Remove one row and column of a symmetric matrix."""
    kept = start(position)
    for i in range(position + 1, size + 1):  # what lies between two removed entries moves up
        first = start(i) if i == position + 1 else start(i - 1) + position + 1
        entries = gram[first : min(start(i) + position, start(size))]
        copy_into(gram[kept:], entries)
        kept += len(entries)


@step
def delete_from_factor(L: Vector, size: int, position: int, cosines: Vector, sines: Vector) -> None:
    """Remove one row of L. Each later row is then one entry too long, which rotations fix."""
    for i in range(position + 1, size):
        old, new = L[start(i) :], L[start(i - 1) :]
        copy_into(new, old[:position])
        carried = old[position]
        for k in range(position, i - 1):
            new[k] = cosines[k] * carried + sines[k] * old[k + 1]
            carried = cosines[k] * old[k + 1] - sines[k] * carried
        new[i - 1] = math.hypot(carried, old[i])
        cosines[i - 1], sines[i - 1] = carried / new[i - 1], old[i] / new[i - 1]
