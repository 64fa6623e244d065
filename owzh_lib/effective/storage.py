"""An effective medium as one classic netCDF file. The book's page on files describes the format."""

import io
import os
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.io import netcdf_file

from .. import _validate, limits
from .._types import Array, Extent
from ..files.replacing import replacing
from ..media.medium import Material
from ..method.boundary import SIDES, sides_of
from .detail import Summary

FORMAT = "owzh_lib effective medium"
VERSION = 1

_CELLS = ("y", "x")
_CORNERS = ("fine_y", "fine_x")
_ALONG = {"x0": "edge_y", "x1": "edge_y", "y0": "edge_x", "y1": "edge_x"}


class Parts(NamedTuple):
    """`coordinates` are (fine nodes, 2). `image` is the rectangle of an isotropic medium."""

    fine: Summary
    material: Material
    coordinates: Array
    image: Extent | None


def write(path: str | os.PathLike[str], parts: Parts) -> None:
    fine = parts.fine
    numbers = {
        "fine_extent": np.array(fine.extent, float),
        "extent": np.array(parts.image or fine.extent, float),
        "excess_stiffness": np.array([fine.excess_stiffness]),
    }
    boundary = " ".join(fine.sides[side] for side in SIDES)
    variables = _variables(parts)
    arrays = numbers | {name: values for name, (_, values) in variables.items()}

    with replacing(path) as draft, netcdf_file(draft, "w", version=2) as file:
        file.format = FORMAT
        file.format_version = np.int32(VERSION)
        file.boundary = boundary
        file.checksum = _checksum(boundary, arrays)
        for name, values in numbers.items():
            setattr(file, name, values)
        for name, (axes, values) in variables.items():
            for axis, size in zip(axes, values.shape, strict=True):
                if axis not in file.dimensions:
                    file.createDimension(axis, size)
            file.createVariable(name, "d", axes)[:] = values


def _variables(parts: Parts) -> dict[str, tuple[tuple[str, ...], Array]]:
    """The axes and the values of each, by name."""
    fine, (a, K, damping), coordinates, image = parts
    on_cells = {"a_xx": a[0], "a_xy": a[1], "a_yy": a[2], "K": K, "damping": damping}
    if image is not None:
        on_cells |= {"velocity": np.sqrt(a[0] * K), "density": 1 / a[0]}
    found: dict[str, Any] = {name: (_CELLS, values) for name, values in on_cells.items()}

    for k, axis in enumerate("xy"):
        low, high = (image or fine.extent)[2 * k : 2 * k + 2]
        borders = np.linspace(low, high, K.shape[1 - k] + 1)
        found[axis] = (axis,), (borders[1:] + borders[:-1]) / 2
        low, high = fine.extent[2 * k : 2 * k + 2]
        found[f"fine_{axis}"] = (f"fine_{axis}",), np.linspace(low, high, fine.counts[k] + 1)
        found[f"moved_{axis}"] = _CORNERS, coordinates[:, k].reshape(fine.counts[1] + 1, -1)
    for side, amounts in fine.dashpots.items():
        found[f"impedance_{side}"] = (_ALONG[side],), amounts
    for side, values in fine.beyond.items():
        found[f"beyond_{side}"] = ("coefficient", _ALONG[side]), values
    return found


def _checksum(boundary: str, arrays: dict[str, Array]) -> str:
    total = zlib.crc32(boundary.encode("utf-8"))
    for name in sorted(arrays):
        total = zlib.crc32(np.ascontiguousarray(arrays[name], ">f8").tobytes(), total)
    return f"{total:08x}"


def read(path: str | os.PathLike[str]) -> Parts:
    name = repr(os.fspath(path))
    content = _content(Path(path), name)
    damaged = f"{name} is damaged, or was changed after it was saved; save the medium again"
    try:
        # From memory, a false size in the header can ask for no more than the file holds.
        file = netcdf_file(io.BytesIO(content))
    except Exception as error:  # SciPy's reader fails in many ways
        raise ValueError(damaged) from error

    with file:
        if not np.array_equal(getattr(file, "format", b""), FORMAT.encode("utf-8")):
            raise ValueError(_foreign(name))
        version = getattr(file, "format_version", None)
        if isinstance(version, np.integer) and version > VERSION:
            raise ValueError(
                f"{name} has version {version} of the format, and this library reads up to "
                f"version {VERSION}; upgrade owzh_lib"
            )
        try:
            return _parts(file)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise ValueError(damaged) from error


def _content(path: Path, name: str) -> bytes:
    if path.exists() and not path.is_file():
        raise ValueError(f"{name} is not a file")
    with path.open("rb") as stream:
        if stream.read(3) != b"CDF":
            raise ValueError(_foreign(name))
    if (size := path.stat().st_size) > limits.MAX_ARRAY_BYTES:
        raise ValueError(
            f"{name} holds {size:,} bytes, past the limit of {limits.MAX_ARRAY_BYTES:,} "
            "(limits.MAX_ARRAY_BYTES)"
        )
    return path.read_bytes()


def _foreign(name: str) -> str:
    return f"{name} was not written by the save of an effective medium; for a grid, use read_grid"


def _parts(file: Any) -> Parts:
    arrays = {name: np.array(variable.data, float) for name, variable in file.variables.items()}
    for name in ("fine_extent", "extent", "excess_stiffness"):
        arrays[name] = np.array(getattr(file, name), float, ndmin=1)
    boundary = file.boundary.decode("utf-8")
    if file.format_version != VERSION or file.checksum.decode() != _checksum(boundary, arrays):
        raise ValueError("the checksum differs")

    sides = sides_of(dict(zip(SIDES, boundary.split(), strict=True)))
    dashpots = {side: arrays[f"impedance_{side}"] for side in SIDES if sides[side] == "absorbing"}
    beyond = {side: arrays[f"beyond_{side}"] for side in SIDES if sides[side] == "matched"}
    rows, columns = arrays["moved_x"].shape
    extent = _validate.extent(arrays["fine_extent"])
    excess = arrays["excess_stiffness"][0]
    fine = Summary((columns - 1, rows - 1), extent, sides, dashpots, beyond, excess)

    a = np.array([arrays["a_xx"], arrays["a_xy"], arrays["a_yy"]])
    coordinates = np.column_stack([arrays["moved_x"].ravel(), arrays["moved_y"].ravel()])
    image = _validate.extent(arrays["extent"]) if "density" in arrays else None
    parts = Parts(fine, Material(a, arrays["K"], arrays["damping"]), coordinates, image)
    # The checksum covers the numbers. This covers their names and their shapes.
    shapes = {name: values.shape for name, (_, values) in _variables(parts).items()}
    if shapes != {name: arrays[name].shape for name in file.variables}:
        raise ValueError("the variables differ")
    return parts
