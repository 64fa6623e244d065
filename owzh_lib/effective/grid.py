"""The wave equation on an effective medium's coarse grid.

It is an ordinary `Problem`, except at its open sides. There the impedance, or the medium in a
matched layer, is averaged from the fine medium's own edge. The fine edge is cut at other places
than the coarse one, so we add it up along the side, and read that running total at the coarse cuts.
"""

import numpy as np

from .._types import Array
from ..media.medium import Medium
from ..method.boundary import ALONG_SIDE, axis_along
from ..method.problem import Inherited, Problem
from .fine import Averaged


def grid_problem(averaged: Averaged) -> Problem:
    fine, material, coordinates, image = averaged
    a, K, damping = material
    my, mx = K.shape
    extent = image or fine.extent
    x0, x1, y0, y1 = extent
    lines = np.linspace(x0, x1, mx + 1), np.linspace(y0, y1, my + 1)

    def cuts(side: str) -> tuple[Array, Array]:
        """Where the fine nodes lie along a side, and where the coarse ones do."""
        along = axis_along(side)
        return np.sort(coordinates[fine.nodes_on(side), along]), lines[along]

    impedance = np.zeros((my + 1, mx + 1))
    for side, amounts in fine.dashpots.items():
        impedance[ALONG_SIDE[side]] += _moved_dashpots(amounts, *cuts(side))

    exterior = {}
    if image is None:  # an isotropic medium's own edge goes on, as it would in another solver
        for side, edge in fine.exterior.items():
            exterior[side] = _backus_average(edge, axis_along(side), *cuts(side))

    medium = Medium.anisotropic(a[0], a[1], a[2], K, damping)
    inherited = Inherited(
        impedance.ravel(), exterior, fine.sampling, fine.excess_stiffness, fine.advice.if_stiff
    )
    return Problem(medium, (mx, my), extent, fine.boundary, _inherited=inherited)


def _moved_dashpots(amounts: Array, fine_cuts: Array, coarse_cuts: Array) -> Array:
    """The impedance at each coarse node, which takes what lies between the middles of its edges."""
    totals = np.r_[0, np.cumsum(amounts)]
    borders = np.r_[-np.inf, (coarse_cuts[1:] + coarse_cuts[:-1]) / 2, np.inf]
    return np.diff(np.interp(borders, fine_cuts, totals))


def _backus_average(edge: Array, along: int, fine_cuts: Array, coarse_cuts: Array) -> Array:
    """The edge's pixels, carried outward, are layers. So each cell takes Backus's average."""
    xx, xy, yy, K, damping = edge
    share = (coarse_cuts.size - 1) / K.size  # of a cell's length, for a pixel

    def mean(values: Array) -> Array:
        """Of values on the side's pixels, over each coarse cell along it."""
        totals = np.r_[0, np.cumsum(share * values)]
        return np.diff(np.interp(coarse_cuts, fine_cuts, totals))

    def positive_mean(values: Array) -> Array:
        return np.maximum(mean(values), 1e-14 * values.sum())  # below that lies round-off

    # Going along the side we cross the layers, so that entry of a takes its harmonic mean.
    a_along, a_out = (yy, xx) if along == 1 else (xx, yy)
    softness = positive_mean(1 / a_along)
    slant = mean(xy / a_along)
    outward = positive_mean(a_out - xy**2 / a_along) + slant**2 / softness
    mass = positive_mean(1 / K)

    xx, yy = (outward, 1 / softness) if along == 1 else (1 / softness, outward)
    return np.array([xx, slant / softness, yy, 1 / mass, mean(damping / K) / mass])
