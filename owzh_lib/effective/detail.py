"""What an effective medium remembers of the fine one: a mesh, the pixels, or only a summary."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from .. import limits
from .._types import Array, Extent, Indices, Matrix
from ..media.medium import Material, Medium
from ..method.boundary import SIDES, sides_of
from ..method.problem import Problem
from ..method.splines import hats
from ..pml import solver as matched
from . import tensors
from .pixels import Pixels


class Summary(NamedTuple):
    """All that a saved medium keeps of the fine one. `counts` are the fine cells (nx, ny)."""

    counts: tuple[int, int]
    extent: Extent
    sides: dict[str, str]
    dashpots: dict[str, Array]  # for each absorbing side, the impedance of its edges
    beyond: dict[str, Array]  # for each matched side, the medium along it
    excess_stiffness: float


class Meshed:
    """A fine problem that exists already."""

    call = "upscale"
    otherwise = "effective_medium, which suits a medium with large steps"
    remedy = "Use effective_medium in place of upscale"

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.extent = problem.extent
        self.boundary = problem.boundary
        self.unknowns: int = problem.free.size

    def excess_stiffness(self) -> float:
        """The logarithm of the factor by which the averages are too stiff."""
        return self.problem.excess_stiffness()

    def probes(self, points: Array) -> Matrix:
        """The sparse matrix that takes values at the fine nodes to (n, 2) points."""
        return self.problem.geometry.probes(points)

    def dashpots(self, side: str) -> tuple[Indices, Array]:
        """The nodes along an absorbing side, and the impedance of each edge between them."""
        conditions = self.problem.conditions
        nodes = conditions.nodes_on(side)
        ends, sides, amounts = conditions.dashpots(self.problem.material)
        ours = sides == SIDES.index(side)
        middles = self.problem.geometry.points[:, ends[:, ours]].mean(axis=1)
        along = middles[1] if side in ("x0", "x1") else middles[0]
        return nodes, amounts[ours][np.argsort(along)]

    def beyond(self, side: str) -> tuple[Indices, Array]:
        """The nodes along a matched side, and the medium of each cell between them."""
        return self.problem.conditions.nodes_on(side), self.problem.beyond(side)

    def stored(self) -> Summary:
        if self.problem.cells is None:
            raise ValueError(
                "a medium upscaled from a mesh of your own cannot be saved, since the file holds "
                "its coordinates on a grid; use a Problem made from cells and extent"
            )
        return _summary(self, self.problem.cells)


class Pixelated:
    """Pixels, whose corners are the fine nodes. Only a field on those nodes needs a mesh."""

    call = "effective_medium"
    otherwise = "a longer wave"
    remedy = "A matrix a has only the stiffer scheme, so give effective_medium more pixels"

    def __init__(
        self, pixels: Pixels, boundary: str | Mapping[str, str], excess_stiffness: float
    ) -> None:
        self._pixels = pixels
        self._excess_stiffness = excess_stiffness
        self.extent = pixels.extent
        self.boundary = boundary
        self.unknowns = _unknowns(pixels.counts, boundary)

    @cached_property
    def problem(self) -> Problem:
        medium, counts = self._pixels.medium, self._pixels.counts
        _require_room_for_a_mesh(counts)
        sides = self.boundary
        if not medium.is_scalar:  # a tilt might be refused, and this mesh only carries fields
            sides = {s: "absorbing" if c == "matched" else c for s, c in sides_of(sides).items()}
        return Problem(medium, counts, self.extent, sides)

    def excess_stiffness(self) -> float:
        return self._excess_stiffness

    def probes(self, points: Array) -> Matrix:
        return _probes(points, self.extent, self._pixels.counts)

    def dashpots(self, side: str) -> tuple[Indices, Array]:
        nodes, (xx, _, yy, K, _) = self.beyond(side)
        width, height = self._pixels.widths
        if side in ("x0", "x1"):
            return nodes, height * np.sqrt(xx / K)
        return nodes, width * np.sqrt(yy / K)

    def beyond(self, side: str) -> tuple[Indices, Array]:
        edge = matched.edge_of(self._pixels.along(side).material, side)
        return _nodes_on(side, self._pixels.counts), edge

    def stored(self) -> Summary:
        return _summary(self, self._pixels.counts)


class Remembered:
    """The fine grid of a medium that was loaded from a file. Its pixels are gone."""

    call = "effective_medium"
    otherwise = "a longer wave"
    remedy = "Build it anew by effective_medium, from a scalar a or from more pixels"

    def __init__(
        self, summary: Summary, material: Material, coordinates: Array, image: Extent
    ) -> None:
        self._summary, self._material = summary, material
        self._coordinates, self._image = coordinates, image
        self.extent = summary.extent
        self.boundary = summary.sides
        self.unknowns = _unknowns(summary.counts, summary.sides)

    @cached_property
    def problem(self) -> Problem:
        """Fields need a mesh to lie on. Each pixel gets the values of the cell where it lies."""
        nx, ny = self._summary.counts
        _require_room_for_a_mesh((nx, ny))
        corners = self._coordinates.reshape(ny + 1, nx + 1, 2)
        centres = (corners[:-1, :-1] + corners[1:, 1:]) / 2
        x0, x1, y0, y1 = self._image
        within = (centres - (x0, y0)) / (x1 - x0, y1 - y0)
        cells = np.array(self._material.K.shape[::-1])
        ix, iy = np.clip((within * cells).astype(int), 0, cells - 1).transpose(2, 0, 1)
        a, K, damping = self._material
        medium = Medium(tensors.size(a)[iy, ix], K[iy, ix], damping[iy, ix])
        return Problem(medium, (nx, ny), self.extent, self.boundary)

    def excess_stiffness(self) -> float:
        return self._summary.excess_stiffness

    def probes(self, points: Array) -> Matrix:
        return _probes(points, self.extent, self._summary.counts)

    def dashpots(self, side: str) -> tuple[Indices, Array]:
        return _nodes_on(side, self._summary.counts), self._summary.dashpots[side]

    def beyond(self, side: str) -> tuple[Indices, Array]:
        return _nodes_on(side, self._summary.counts), self._summary.beyond[side]

    def stored(self) -> Summary:
        return self._summary


Detail: TypeAlias = Meshed | Pixelated | Remembered


def _summary(fine: Detail, counts: tuple[int, int]) -> Summary:
    sides = sides_of(fine.boundary)
    dashpots = {side: fine.dashpots(side)[1] for side in SIDES if sides[side] == "absorbing"}
    beyond = {side: fine.beyond(side)[1] for side in SIDES if sides[side] == "matched"}
    return Summary(counts, fine.extent, sides, dashpots, beyond, fine.excess_stiffness())


def _require_room_for_a_mesh(counts: tuple[int, int]) -> None:
    nx, ny = counts
    if (nx + 1) * (ny + 1) > limits.MAX_NODES:
        raise ValueError(
            f"a whole field, initial data or a source that is not a point needs the {nx:,} × "
            f"{ny:,} pixels as a mesh, which is past the limit of {limits.MAX_NODES:,} nodes "
            "(limits.MAX_NODES). Use record with a point source; or solve the coarse .problem, "
            "and place your points on it with .to_grid"
        )


def _unknowns(counts: tuple[int, int], boundary: str | Mapping[str, str]) -> int:
    nx, ny = counts
    held = [sides_of(boundary)[side] == "dirichlet" for side in SIDES]
    return (nx + 1 - sum(held[:2])) * (ny + 1 - sum(held[2:]))


def _probes(points: Array, extent: Extent, counts: tuple[int, int]) -> Matrix:
    x0, x1, y0, y1 = extent
    within = (points - (x0, y0)) / (x1 - x0, y1 - y0)
    return hats(np.clip(within, 0, 1), counts)


def _nodes_on(side: str, counts: tuple[int, int]) -> Indices:
    nx, ny = counts
    if side in ("x0", "x1"):
        return np.arange(ny + 1) * (nx + 1) + (nx if side == "x1" else 0)
    return np.arange(nx + 1) + (ny * (nx + 1) if side == "y1" else 0)
