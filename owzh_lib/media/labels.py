"""Arrays that name their axes, as those of xarray and pandas do."""

import re
from typing import Any

import numpy as np

from .. import _validate
from .._types import Array

# Of two axes, the one that comes first here runs along x.
_AXES = (
    ("x", "ix", "lon", "longitude", "easting", "offset", "distance"),
    ("y", "iy", "lat", "latitude", "northing"),
    ("z", "iz", "depth", "elevation", "height", "t", "time", "twt"),
)
# An unknown name ranks between x and y, so it takes the part that the other axis leaves free.
_UNKNOWN_RANK = 1.5


def obeying_labels(name: str, field: Any, values: Array) -> Array:
    """The values of `field` as [iy, ix], with both coordinates rising."""
    if hasattr(field, "dims") and hasattr(field, "coords"):  # xarray
        axes = [(dim, field.coords.get(dim)) for dim in field.dims]
    elif hasattr(field, "columns") and hasattr(field, "index"):  # pandas
        # A table's unnamed index need not be a coordinate.
        axes = [(axis.name, axis if _rank(axis.name) else None) for axis in field.axes]
    else:
        return values

    ranks = []
    for axis, (label, coordinates) in enumerate(axes):
        if coordinates is not None and np.asarray(coordinates).dtype.kind in "iuf":
            values = _in_rising_order(f"{name}'s {label}", np.asarray(coordinates), values, axis)
        ranks.append(_rank(_declared(label, coordinates)) or _UNKNOWN_RANK)

    row_rank, column_rank = ranks
    return values.T if row_rank < column_rank else values


def _declared(label: Any, coordinates: Any) -> Any:
    """The axis's name, unless its attributes say which it is, as netCDF's may."""
    attributes = getattr(coordinates, "attrs", {})
    return "z" if "positive" in attributes else attributes.get("axis", label)


def _rank(label: Any) -> int | None:
    """1 for a name of x, 2 for one of y, 3 for one of depth or time, and None for any other."""
    word = re.split(r"[\W_]", str(label).lower())[0]  # x_km and "Depth (m)" count too
    for rank, names in enumerate(_AXES, start=1):
        if word in names:
            return rank
    return None


def _in_rising_order(label: str, coordinates: Array, values: Array, axis: int) -> Array:
    """Sort the values along an axis by its coordinates, and warn if those are unevenly spaced."""
    order = np.argsort(coordinates, kind="stable")
    rising = coordinates[order].astype(float)
    even = np.linspace(rising[0], rising[-1], rising.size)
    spacing = np.ptp(even) / max(rising.size - 1, 1)
    if np.abs(rising - even).max() > 0.25 * spacing:
        _validate.warn(
            f"{label} coordinates are unevenly spaced, but its cells are taken as equal; "
            "interpolate it onto an even grid first"
        )
    return values.take(order, axis)
