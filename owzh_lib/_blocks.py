"""A tall matrix stored as dense tiles, because BLAS beats sparse products threefold.

All the nodes that F sends into one coarse cell see the same 16 splines. Sorted by coarse cell,
the rows of a basis fall into small dense blocks with no indices to read.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from ._types import Array, Indices, Matrix

_TILE_ROWS = 8192  # bounds the scratch memory of a product
_FEW_ROWS = 512  # smaller tiles are merged, or Python's overhead would outweigh their arithmetic


class Tiles:
    """A basis Ψ, and its products with vectors and with the fine matrices."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        height = matrix.shape[0]
        self._order = np.arange(height)
        cuts = np.arange(0, height, _TILE_ROWS)

        if sp.issparse(matrix):
            # Sort the rows by their first column, and cut wherever that changes.
            first_column = matrix.indices[np.minimum(matrix.indptr[:-1], matrix.nnz - 1)]
            self._order = np.argsort(first_column, kind="stable")
            changes = np.flatnonzero(np.diff(first_column[self._order])) + 1
            cuts = np.union1d(cuts, changes)
            # Of cuts that lie close together, keep the first.
            _, kept = np.unique(cuts // _FEW_ROWS, return_index=True)
            cuts = cuts[kept]

        self._place = np.argsort(self._order)  # undoes the sorting
        self._spans = [slice(start, stop) for start, stop in pairwise([*cuts, height])]
        self._tiles = [_dense(self._rows(matrix, span)) for span in self._spans]
        self._last: tuple[Array, Array] = np.empty(0), np.empty(0)

    def _rows(self, matrix: Matrix, span: slice) -> Matrix:
        """The rows of any matrix over the fine nodes that belong to one tile."""
        if sp.issparse(self.matrix):
            return matrix[self._order[span]]
        return matrix[span]  # a dense basis is not sorted, and a slice makes no copy

    def _each(self) -> Iterator[tuple[slice, Indices, Array]]:
        """For each tile: its span of the sorted rows, its columns, and its values."""
        for span, (columns, tile) in zip(self._spans, self._tiles, strict=True):
            yield span, columns, tile

    def times(self, coefficients: Array) -> Array:
        """Ψ c."""
        result = np.empty((self._order.size, *coefficients.shape[1:]))
        for span, columns, tile in self._each():
            np.matmul(tile, coefficients[columns], out=result[span])
        return result.take(self._place, axis=0)

    def transposed_times(self, vector: Array) -> Array:
        """Ψᵀ b. The last result is kept, since an answer's check asks for it again."""
        known, result = self._last
        if vector is known:
            return result
        result = np.zeros(self.matrix.shape[1])
        ordered = vector.take(self._order)
        for span, columns, tile in self._each():
            result[columns] += ordered[span] @ tile
        self._last = vector, result
        return result

    def weighted_square(self, weights: Array) -> Array:
        """Ψᵀ W Ψ for the diagonal W with these entries."""
        size = self.matrix.shape[1]
        result = np.zeros((size, size))
        weights = weights.take(self._order)
        for span, columns, tile in self._each():
            result[np.ix_(columns, columns)] += tile.T @ (weights[span, None] * tile)
        return result

    def sandwich(self, operator: Matrix) -> Array:
        """Ψᵀ A Ψ for a sparse A."""
        size = self.matrix.shape[1]
        result = np.zeros((size, size))
        for span, columns, tile in self._each():
            others, image = _dense(self._rows(operator, span) @ self.matrix)
            result[np.ix_(columns, others)] += tile.T @ image
        return result


def _dense(rows: Matrix) -> tuple[Indices, Array]:
    """The columns that these rows use, and the rows cut down to them."""
    if not sp.issparse(rows):
        return np.arange(rows.shape[1]), rows
    used = np.bincount(rows.indices, minlength=rows.shape[1]) > 0
    new_column = np.cumsum(used, dtype=np.int32) - 1
    entries = (rows.data, new_column[rows.indices], rows.indptr)
    tile = sp.csr_array(entries, shape=(rows.shape[0], used.sum()))
    return np.flatnonzero(used), np.asfortranarray(tile.toarray())
