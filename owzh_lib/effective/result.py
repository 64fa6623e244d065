"""An effective medium on a coarser grid, and the wave in it as seen from the user's domain."""

import math
import os
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate
from .._types import Array, Extent, Initial
from .._warnings import warn_inaccurate
from ..accuracy import comparison as verdict
from ..accuracy.resolution import GOOD_ENOUGH
from ..media.medium import Material
from ..method.problem import Problem
from ..method.solution import Solution
from ..sources.source import Source
from . import storage
from .detail import Detail, Remembered
from .grid import OnTheGrid, Unjudged, halved
from .pullback import Pullback

# The distance from the grid of half the cells that clears an answer. At second order that grid
# has four times the error.
_SCREEN = 0.12
_SEEN = 0.75  # of the error, from the grid of twice the cells, which still has a quarter of it


class Upscaled:
    """An effective medium, as `effective_medium` and `upscale` return it.

    Attributes
    ----------
    a
        Its entries xx, xy and yy in each coarse cell, (3, my, mx). Row 0 is at the smallest y.
    K
        Its value in each cell, (my, mx).
    damping
        The same for γ.
    problem
        A `Problem` with these arrays on the coarse grid. It has the fine medium's boundary, and an
        open side keeps what the fine medium has there. It has the same extent too, unless the
        medium is isotropic.
    """

    def __init__(
        self,
        fine: Detail,
        material: Material,
        coordinates: Array,
        again: Callable[[tuple[int, int]], "Upscaled"] | None = None,
        image: Extent | None = None,
    ) -> None:
        """`again` makes the same medium on other cells. `image` is an isotropic one's rectangle."""
        self._image = image
        self._material = material
        self._grid = Unjudged(fine, material, coordinates, image)
        self._fine = fine
        self._coordinates = coordinates
        self._again = again
        self._map = Pullback(fine, self._grid, coordinates)

    # The user gets copies, so that rescaling one for a plot changes no later result.
    @cached_property
    def a(self) -> Array:
        return self._material.a.copy()

    @cached_property
    def K(self) -> Array:
        return self._material.K.copy()

    @cached_property
    def damping(self) -> Array:
        return self._material.damping.copy()

    @cached_property
    def problem(self) -> Problem:
        return OnTheGrid(self._fine, self._material, self._coordinates, self._image)

    @cached_property
    def velocity(self) -> Array:
        """√(aK) in each cell, (my, mx). Only a medium made with ``isotropic=True`` has it."""
        return np.sqrt(self._scalar_a() * self._material.K)

    @cached_property
    def density(self) -> Array:
        """1/a in each cell, (my, mx). Only a medium made with ``isotropic=True`` has it."""
        return 1 / self._scalar_a()

    @property
    def spacing(self) -> tuple[float, float]:
        """The width and the height of a cell. The first centre is half of that from the corner."""
        width, height = self._grid.geometry.sides / self._material.K.shape[::-1]
        return float(width), float(height)

    def _scalar_a(self) -> Array:
        if self._image is None:
            raise AttributeError(
                "this medium's a is a matrix, which has no single velocity or density; "
                "build it by effective_medium with isotropic=True"
            )
        return self._material.a[0]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one netCDF file, which `load_medium` reads. An old file stays until it is whole."""
        parts = storage.Parts(self._fine.stored(), self._material, self._coordinates, self._image)
        storage.write(path, parts)

    def to_grid(self, points: ArrayLike) -> Array:
        """Where (n, 2) points of the fine domain lie on the grid."""
        return self._map.to_grid(points)

    def solve(
        self,
        source: Source | None,
        times: ArrayLike,
        u0: Initial = None,
        v0: Initial = None,
        *,
        dt: float | None = None,
        check: bool = True,
    ) -> Solution:
        """Solve on the grid, and give the wave on the fine nodes. Arguments are as for a `Problem`.

        That is ũ∘F, wrinkles included. The nodes of `effective_medium` are the pixels' corners.

        The answer checks itself against a grid of half the cells a side, at an eighth of the cost.
        If the two differ, it asks the finer grid of `estimate_error`, at eight times the cost. An
        error of over 10 % across the output times draws an `AccuracyWarning`. Each of the two
        grids is built once. ``check=False`` skips all this.
        """
        fine = self._fine.problem  # first, since it may be too large
        moved, starts = self._map.causes(source, times, u0, v0, check)
        wave = self._grid.solve(moved, times, dt=dt, check=check, **starts)
        if check:
            points = _scattered_points(self._fine.extent)
            few = verdict.some_times(wave.times.size)
            answer = wave.at(self.to_grid(points))[few]
            self._warn_if_off(answer, source, wave.times[few], points, u0, v0)
        return Solution(fine, wave.times, wave.values, self._map)

    def record(
        self,
        source: Source | None,
        times: ArrayLike,
        points: ArrayLike,
        u0: Initial = None,
        v0: Initial = None,
        *,
        dt: float | None = None,
        check: bool = True,
    ) -> Array:
        """The traces ``solve(…).at(points)``, as an array (times, n), with no field kept.

        For point sources that start from rest, this does no work on the fine medium. The check is
        of these traces, and not of the field.
        """
        places = self.to_grid(points)
        moved, starts = self._map.causes(source, times, u0, v0, check)
        traces = self._grid.record(moved, times, places, dt=dt, check=check, **starts)
        if check:
            self._warn_if_off(traces, source, times, points, u0, v0)
        return traces

    def estimate_error(
        self,
        source: Source | None,
        times: ArrayLike,
        u0: Initial = None,
        v0: Initial = None,
        *,
        points: ArrayLike | None = None,
    ) -> float:
        """Estimate the relative L² error at the last of `times`, with no fine time stepping.

        With `points` it is the error of their traces, over all the times.

        This is the distance to the same medium on twice the cells a side, which is built at the
        first call. If that would be past the `limits`, half the cells take its place. It is not a
        bound: it misses what both grids miss, so it tends to be too small.
        """
        if source is None and u0 is None and v0 is None:
            raise ValueError("estimate_error needs a source or initial data, got None")
        times = _validate.output_times(times)
        if points is None:
            times, points = times[-1:], _scattered_points(self._fine.extent)
        other = self._richer or self._poorer
        if other is None:
            raise ValueError("the estimate needs a second grid, but none fits within the limits")
        moved, starts = self._map.causes(source, times, u0, v0, check=True)
        ours = self._grid.record(moved, times, self.to_grid(points), **starts)
        theirs = other.record(source, times, points, u0, v0, check=False)
        return verdict.relative_error(ours, theirs, times[-1])

    def _warn_if_off(
        self,
        answer: Array,
        source: Source | None,
        times: ArrayLike,
        points: ArrayLike,
        u0: Initial,
        v0: Initial,
    ) -> None:
        def answer_of(other: Upscaled | None) -> Array | None:
            if other is None:
                return None
            return other.record(source, times, points, u0, v0, check=False)

        doubt = verdict.doubt_about(
            answer, lambda: answer_of(self._poorer), lambda: answer_of(self._richer), _SCREEN, _SEEN
        )
        if doubt is None:
            return
        error, words = doubt
        # The error falls like the square of the cells' size, once the grid holds the wave at all.
        finer = np.sqrt(error / GOOD_ENOUGH)
        mx, my = self._asked_cells()
        wanted = tuple(count if count == 1 else math.ceil(finer * count) for count in (mx, my))
        warn_inaccurate(
            f"the answer on {mx} × {my} cells {words}. Give {self._fine.call} more of them, "
            f"cells={wanted} or so, or use {self._fine.otherwise}"
        )

    def _asked_cells(self) -> tuple[int, int]:
        """The argument `cells`. An isotropic medium has as large cells, but other counts."""
        x0, x1, y0, y1 = self._fine.extent
        width, height = self.spacing
        return max(round((x1 - x0) / width), 1), max(round((y1 - y0) / height), 1)

    @cached_property
    def _poorer(self) -> "Upscaled | None":
        material = halved(self._material, is_isotropic=self._image is not None)
        if material.K.size == self._material.K.size:
            return None
        return Upscaled(self._fine, material, self._coordinates, image=self._image)

    @cached_property
    def _richer(self) -> "Upscaled | None":
        mx, my = self._asked_cells()
        try:
            return self._again((2 * mx, 2 * my)) if self._again else None
        except ValueError:  # it would be past a limit
            return None

    def __repr__(self) -> str:
        ours, fine = self._grid.free.size, self._fine.unknowns
        return f"<Upscaled medium with {ours:,} unknowns in place of {fine:,}>"


def load_medium(path: str | os.PathLike[str]) -> Upscaled:
    """Read an effective medium that `Upscaled.save` wrote.

    It gives the same traces and fields, and needs no pixels. But without them it cannot build a
    finer grid, so it checks its answers against half the cells alone, which is more cautious.
    """
    fine, material, coordinates, image = storage.read(path)
    stand_in = Remembered(fine, material, coordinates, image or fine.extent)
    return Upscaled(stand_in, material, coordinates, image=image)


def _scattered_points(extent: Extent, count: int = 4000) -> Array:
    """Points at which fields are compared. They fill the domain evenly, and follow no grid."""
    steps = np.arange(count) + 0.5
    within = np.column_stack([steps / count, steps * 0.6180339887 % 1])
    x0, x1, y0, y1 = extent
    return (x0, y0) + within * (x1 - x0, y1 - y0)
