"""Warnings that the nodes miss a function: it is too narrow for them, or lies elsewhere."""

import numpy as np

from .. import _validate
from .._linear import peak_of
from .._types import Array, SpaceFunction
from .._warnings import warn_inaccurate
from ..mesh.geometry import Geometry
from ..sources.catalogue import Bell


def warn_if_missed(name: str, function: SpaceFunction, load: Array, geometry: Geometry) -> None:
    """`load` is the nodal rule's ∫ function · Nᵢ. Compare it with that of a richer rule."""
    if isinstance(function, Bell) and not geometry.comes_within(function.width, function.center):
        x, y = function.center
        warn_inaccurate(
            f"the centre of the Gaussian, ({x:g}, {y:g}), lies outside the mesh, "
            f"so only its tail acts; the extent is {geometry.extent}"
        )
        return
    try:
        # A few triangles clear most functions, and spare them the work on all.
        if not _bends_sharply(function, load, geometry):
            return
        better = _richer_load(function, geometry)
    except ValueError:  # it is defined on the nodes alone, so there is nothing to miss
        return

    # Compare the two rules by the function's integral, and by that of its absolute value.
    size = np.abs(better).sum()
    gap_in_total = abs(load.sum() - better.sum())
    gap_in_size = abs(np.abs(load).sum() - size)
    if max(gap_in_total, gap_in_size / 2) > 0.1 * size:
        spacing = np.sqrt(2 * geometry.areas.mean())
        warn_inaccurate(
            f"the mesh cannot sample {name}: its strength depends on where the nodes fall. Make it "
            f"smooth over the cell size, {spacing:.3g}, or use more cells. A source far narrower "
            "than a cell is better given as sources.point"
        )


def _bends_sharply(function: SpaceFunction, load: Array, geometry: Geometry) -> bool:
    """Whether the function leaves the plane through its corners, at its peak or in a sample."""
    at_peak = geometry.triangle_at[peak_of(load)]
    corners = np.column_stack([geometry.triangles[:, at_peak], geometry.some_corners])
    nodal = load[corners] / geometry.weights[corners]
    middle = _values(function, geometry.points.take(corners, axis=1).mean(axis=1))
    return bool(np.abs(middle - nodal.mean(axis=0)).max() >= 0.05 * np.abs(nodal).max())


def _richer_load(function: SpaceFunction, geometry: Geometry) -> Array:
    """∫ function · Nᵢ by the rule with three points inside each triangle."""
    centroids = geometry.centroids()
    load = np.zeros(geometry.size)
    for corner in geometry.triangles:
        # Halfway from the centroid to a corner, that corner's hat is 2/3 and the others are 1/6.
        amounts = geometry.areas * _values(function, (centroids + geometry.points[:, corner]) / 2)
        load += geometry.to_nodes(amounts) / 6 + np.bincount(corner, amounts, load.size) / 6
    return load


def _values(function: SpaceFunction, points: Array) -> Array:
    with np.errstate(all="ignore"):
        return _validate.evaluate("the function", function, points[0], points[1])
