"""The wave equation on an effective medium's coarse grid.

It is an ordinary `Problem`, except at its open sides. There the impedance, or the medium in a
matched layer, is averaged from the fine medium's own edge. The fine edge is cut at other places
than the coarse one, so we add it up along the side, and read that running total at the coarse cuts.
"""

import numpy as np
import scipy.sparse as sp

from .._types import Array, Extent, Matrix
from ..media.medium import Material, Medium
from ..method.excitation import Run
from ..method.problem import Problem
from .detail import Detail


class OnTheGrid(Problem):
    """The coarse problem. What lies at an open side is the fine medium's, moved along that side.

    `image` is the rectangle of an isotropic medium.
    """

    def __init__(
        self, fine: Detail, material: Material, coordinates: Array, image: Extent | None
    ) -> None:
        self._fine = fine
        self._coordinates = coordinates
        self._is_isotropic = image is not None
        a, K, damping = material
        medium = Medium.anisotropic(a[0], a[1], a[2], K, damping)
        my, mx = K.shape
        extent = fine.extent if image is None else image
        super().__init__(medium, (mx, my), extent, fine.boundary)

    def beyond(self, side: str) -> Array:
        """The edge's pixels, carried outward, are layers. So each cell takes Backus's average."""
        if self._is_isotropic:  # its own edge goes on, as it would in another solver
            return super().beyond(side)
        along = 1 if side in ("x0", "x1") else 0
        fine_nodes, (xx, xy, yy, K, damping) = self._fine.beyond(side)
        moved = np.sort(self._coordinates[fine_nodes, along])
        borders = self.geometry.points[along, self.conditions.nodes_on(side)]
        share = (borders.size - 1) / K.size  # of a cell's length, for a pixel

        def mean(values: Array) -> Array:
            """Of values on the side's pixels, over each coarse cell along it."""
            totals = np.r_[0, np.cumsum(share * values)]
            return np.diff(np.interp(borders, moved, totals))

        def positive_mean(values: Array) -> Array:
            return np.maximum(mean(values), 1e-14 * values.sum())  # below that lies round-off

        # Going along the side we cross the layers, so that entry of a takes its harmonic mean.
        a_along, a_out = (yy, xx) if along == 1 else (xx, yy)
        softness = positive_mean(1 / a_along)
        slant = mean(xy / a_along)
        outward = positive_mean(a_out - xy**2 / a_along) + slant**2 / softness
        mass = positive_mean(1 / K)
        drag = mean(damping / K)

        if along == 1:
            xx, yy = outward, 1 / softness
        else:
            xx, yy = 1 / softness, outward
        return np.array([xx, slant / softness, yy, 1 / mass, drag / mass])

    def excess_stiffness(self) -> float:
        """That of the averages, which is not what the coarse cells alone would suggest."""
        return self._fine.excess_stiffness()

    def impedance(self) -> Array:
        """The fine medium's dashpots, each given to the coarse node nearest to where it moves."""
        shares = np.zeros(self.geometry.size)
        for side, condition in self.conditions.sides.items():
            if condition != "absorbing":
                continue
            along = 1 if side in ("x0", "x1") else 0
            fine_nodes, amounts = self._fine.dashpots(side)
            moved = np.sort(self._coordinates[fine_nodes, along])
            totals = np.r_[0, np.cumsum(amounts)]

            # A coarse node takes what lies between the middles of its two edges.
            nodes = self.conditions.nodes_on(side)
            places = self.geometry.points[along, nodes]
            borders = np.r_[-np.inf, (places[1:] + places[:-1]) / 2, np.inf]
            shares[nodes] += np.diff(np.interp(borders, moved, totals))
        return shares


class Unjudged(OnTheGrid):
    """The same for an `Upscaled`, which measures the grid's own error and needs no prediction."""

    is_quick = True  # round-off of 10⁻⁴ is lost in the error of averaging

    def warn_if_unfit(self, run: Run, dt: float, probes: Matrix | None = None) -> None:
        """Give the fine medium's warnings, but not the one that the cells are too coarse."""
        if self.resolution.is_stiff:
            parts = self.resolution.parts(run, dt)
            self.resolution.warn_if_stiff(parts, run.times[-1], self._fine.remedy)
        self.warn_if_stranded(run)


def halved(material: Material, is_isotropic: bool) -> Material:
    """The means over half the cells a side. In harmonic coordinates, plain means are right."""
    my, mx = material.K.shape
    up = _means(my)
    across = _means(mx)

    def mean(values: Array) -> Array:
        return up @ values @ across.T

    mass = mean(1 / material.K)
    drag = mean(material.damping / material.K)
    a = np.array([mean(entry) for entry in material.a])
    if is_isotropic:  # its coordinates are not harmonic, and the geometric mean suits it better
        a[[0, 2]] = np.exp(mean(np.log(material.a[0])))
    return Material(a, 1 / mass, drag / mass)


def _means(cells: int) -> Matrix:
    """The matrix that averages a row of cells onto half as many. It leaves 3 or fewer alone."""
    fewer = cells if cells <= 3 else (cells + 1) // 2

    # Cut the row into pieces that each lie in one old cell and one new one. To keep the cuts whole
    # numbers, an old cell has the length `fewer`, and a new one the length `cells`.
    cuts = np.union1d(np.arange(cells + 1) * fewer, np.arange(fewer + 1) * cells)
    shares = np.diff(cuts) / cells
    old_cell = cuts[:-1] // fewer
    new_cell = cuts[:-1] // cells
    return sp.csr_array((shares, (new_cell, old_cell)), shape=(fewer, cells))
