"""Where the layers lie: a wider grid, the medium on it, and the rates at which waves fade."""

from collections.abc import Mapping

import numpy as np

from .._types import Array, Indices
from ..media.medium import Material
from ..mesh.shapes import grid
from ..method.boundary import ALONG_SIDE, SIDES, Boundary, axis_along

THICKNESS = 10  # cells
_ECHO = 1e-4  # of a wave that meets the layer head on, but for the mesh


def edge_of(cells: Material, side: str) -> Array:
    """xx, xy, yy, K and γ in the cells along a side, (5, n), from arrays [..., iy, ix]."""
    return np.vstack([values[ALONG_SIDE[side]] for values in cells])


def exterior_of(conditions: Boundary, material: Material) -> dict[str, Array]:
    """The edge of each matched side, from a medium on the triangles of a grid."""
    if conditions.geometry.cells is None:
        raise ValueError(
            'boundary="matched" needs a Problem made from cells and extent; on a mesh of your '
            'own, use "absorbing"'
        )
    nx, ny = conditions.geometry.cells
    # Each cell takes the mean of its two triangles.
    a = material.a.reshape(3, 2, ny, nx).mean(axis=1)
    K = material.K.reshape(2, ny, nx).mean(axis=0)
    damping = material.damping.reshape(2, ny, nx).mean(axis=0)
    matched = [side for side in SIDES if conditions.sides[side] == "matched"]
    return {side: edge_of(Material(a, K, damping), side) for side in matched}


class Layers:
    """A problem's grid with a layer outside each matched side.

    `exterior` has the medium outside each matched side, as `edge_of` gives it.

    Attributes
    ----------
    geometry
        The wide grid.
    node
        The numbers of its nodes, as an array [iy, ix].
    inside
        Those of the problem's own nodes among them.
    widths
        The width and the height of a cell.
    """

    def __init__(self, boundary: Boundary, exterior: Mapping[str, Array]) -> None:
        inner = boundary.geometry
        assert inner.cells is not None
        nx, ny = inner.cells
        self._inner_cells = inner.cells
        self._exterior = exterior
        self._added = THICKNESS * boundary.has("matched")  # cells, [axis, low or high]
        self.widths: Array = inner.sides / (nx, ny)

        (left, right), (bottom, top) = self._added
        cells = (left + nx + right, bottom + ny + top)
        width, height = self.widths * cells
        self.geometry = grid(cells, (0, width, 0, height))

        self.node = self.geometry.node_grid
        rows = slice(bottom, bottom + ny + 1)
        columns = slice(left, left + nx + 1)
        self.inside: Indices = self.node[rows, columns].ravel()

    def extended(self, material: Material) -> Material:
        """The medium on all the triangles. A corner goes with the layer below it or above it."""
        nx, ny = self._inner_cells
        (left, right), (bottom, top) = self._added

        # The axes are the coefficient (xx, xy, yy, K, γ), the triangle within a cell, iy and ix.
        inner = np.vstack(material).reshape(5, 2, ny, nx)
        values = np.pad(inner, [(0, 0), (0, 0), (bottom, top), (left, right)], "edge")

        # Each cell along a side is repeated outward, across the whole layer.
        for side, edge in self._exterior.items():
            layer = slice(THICKNESS) if side in ("x0", "y0") else slice(-THICKNESS, None)
            if side in ("x0", "x1"):
                values[:, :, bottom : bottom + ny, layer] = edge[:, None, :, None]
            else:
                with_corners = np.pad(edge, [(0, 0), (left, right)], "edge")
                values[:, :, layer, :] = with_corners[:, None, None, :]

        values = values.reshape(5, -1)
        return Material(values[:3], values[3], values[4])

    def rates(self, axis: int, places: Array) -> Array:
        """d along one axis, at `places` that count cells from the wide grid's low side.

        It is 0 in the problem's own cells, and grows like the square of the depth in a layer.
        """
        start = self._added[axis, 0]
        stop = start + self._inner_cells[axis]
        low_depth = np.maximum(start - places, 0) / THICKNESS
        high_depth = np.maximum(places - stop, 0) / THICKNESS
        low_side, high_side = SIDES[2 * axis : 2 * axis + 2]
        return self._peak(low_side) * low_depth**2 + self._peak(high_side) * high_depth**2

    def _peak(self, side: str) -> float:
        """d at the back of a layer, such that a wave that crosses it twice is left with `_ECHO`.

        At the speed c, through a thickness L and back, it fades by exp(−2 · peak · L / 3c).
        """
        if side not in self._exterior:
            return 0.0
        xx, _, yy, K, _ = self._exterior[side]
        axis = 1 - axis_along(side)
        across = xx if axis == 0 else yy
        speed = np.sqrt(np.quantile(across * K, 0.9))  # a few very fast cells do not count
        return float(3 * speed * np.log(1 / _ECHO) / (2 * THICKNESS * self.widths[axis]))
