"""The warnings that a mesh is too coarse for a wave or for its medium, and what would do.

A mesh has two faults. Short waves travel too slowly on it, as `dispersion` describes. And it makes
a rough medium too stiff, by a factor that `bounds` measures, so that all waves travel too fast. We
predict the error from each fault as if the medium were uniform, with the slowest cells that matter.
"""

from collections.abc import Sequence

import numpy as np

from .. import limits
from .._linear import peak_of
from .._types import Array, Indices
from .._warnings import warn_inaccurate
from ..media.medium import Material
from ..mesh.geometry import Geometry
from ..method.boundary import Boundary
from ..method.excitation import Run
from ..sources.terms import Load
from .dispersion import Part, Response, Swing, Waves, error
from .surroundings import Surroundings

# Calibrated against the Green's function. A trace on the wave's front, in the worst direction, is
# off by 0.7 to 1.2 times the error predicted for the whole field.
_TOO_LARGE = 0.1
GOOD_ENOUGH = 0.02


class Resolution:
    """What a mesh can carry. It is built once, and then judges a point with no fine-size work.

    `excess` is the logarithm of the factor by which the medium has been made too stiff.
    """

    def __init__(
        self, geometry: Geometry, material: Material, boundary: Boundary, excess: float
    ) -> None:
        self._geometry = geometry
        self._walls = boundary.has("neumann")
        self._around = Surroundings(geometry, material, boundary)
        self._haste = np.expm1(excess / 2)  # a wave's speed goes like the root of the stiffness
        self.is_stiff = excess > 0

    def parts(self, run: Run, dt: float, heard: Sequence[int] | Indices = ()) -> list[Part]:
        """The causes of a wave as plane waves, or none if a quick look has cleared them all.

        `dt` is leapfrog's step, or 0 for a solution that is exact in time. `heard` are the nodes
        of the receivers.
        """
        end = run.times[-1]
        if end == 0:
            return []

        # The quick look takes each load for a point, which needs no work on the whole mesh.
        pairs = [(load, self._as_point(load, run.times, heard)) for load in run.separated]
        if not run.starts:
            is_suspect = any(self._is_suspect(load, point, dt, end) for load, point in pairs)
            if not is_suspect:
                return []

        # The full look splits each smooth load, and the initial data, into plane waves.
        parts = []
        for load, point in pairs:
            if load.term.is_point:
                parts.append(point)
            else:
                values = load.vector / self._around.masses
                parts.append(self._part(values, point.response, load.peak(), end, heard))
        for name, values in run.starts.items():
            parts.append(self._part(values, Swing(name, end), peak_of(values), end, heard))
        return parts

    def warn_if_stiff(self, parts: Sequence[Part], end: float, remedy: str) -> None:
        """Warn if the excess of stiffness puts the wave too far ahead by the time `end`."""
        off = error(parts, dt=0, haste=self._haste)
        if off > _TOO_LARGE:
            excess = (1 + self._haste) ** 2 - 1
            warn_inaccurate(
                f"the fine mesh is too coarse for the medium, and makes it about {excess:.0%} too "
                f"stiff, so this wave may be {min(off, 1):.0%} off by t = {end:g}. {remedy}"
            )

    def warn_if_coarse(self, parts: Sequence[Part], dt: float, end: float) -> None:
        """Warn if dispersion spoils the wave by the time `end`, and say what mesh would do."""
        off = error(parts, dt)
        if off <= _TOO_LARGE:
            return

        # Which cause, and which of its frequencies, make most of the error?
        worst = max(parts, key=lambda part: part.squares(dt)[0].sum())
        cycles = worst.worst_frequency(dt) / (2 * np.pi)
        per_wavelength = 1 / (cycles * worst.transit.max())

        finer = _refinement_needed(parts, dt)
        remedy = f"a mesh {finer:.2g} times as fine"
        if self._geometry.cells:
            factors = np.where(worst.transit > 0, finer, 1)  # no more cells across a duct
            nx, ny = np.ceil(factors * self._geometry.cells)
            remedy = f"a Problem with cells=({nx:.0f}, {ny:.0f})"
        if self._geometry.size * finer**2 > limits.MAX_NODES:
            remedy += ", which is past limits.MAX_NODES"
        if per_wavelength < 2:
            remedy += ". Check that the extent, the medium and the times share their units"

        x, y = worst.place
        warn_inaccurate(
            f"the fine mesh is too coarse for this wave, which may be {min(off, 1):.0%} off by "
            f"t = {end:g}. Its frequencies around {cycles:.2g} suffer most, with "
            f"{per_wavelength:.2g} cells a wavelength in slow regions such as that at "
            f"({x:.4g}, {y:.4g}). For {GOOD_ENOUGH:.0%}, use a longer wave or {remedy}"
        )

    def _is_suspect(self, load: Load, point: Part, dt: float, end: float) -> bool:
        """Whether a load needs the full look. `point` is its signal at a single point.

        A point holds every wavelength. If the mesh would do for it, it does for a smooth source.
        """
        if error([point], dt) > _TOO_LARGE:
            return True
        # A smooth source can put all of its wave into the frequencies that a point spreads over.
        if error([point], dt=0, haste=self._haste) > _TOO_LARGE / 2:
            return True
        if load.term.is_point:
            return False

        # The source's own shape may hold waves that are short enough to lose phase. Its change
        # across a triangle, over its size, is about the wavenumber k times the cell size h.
        corners = self._geometry.some_corners
        values = load.vector[corners] / self._geometry.weights[corners]
        kh = np.linalg.norm(np.ptp(values, axis=0)) / (np.linalg.norm(values[0]) or 1.0)
        # The phase that is lost: the error in speed, times kh for each cell that is crossed.
        lag = max(kh**2 / 24, self._haste) * kh * end / point.transit.max()
        return bool(lag > _TOO_LARGE / 2)

    def _as_point(self, load: Load, times: Array, heard: Sequence[int] | Indices) -> Part:
        """The load's signal at a point: its own, or the node at its peak."""
        around = self._around
        node = load.peak()
        end = times[-1]
        reach = around.fastest * end if load.term.is_point else np.inf
        slowest = around.slowest(node, reach, heard)
        transit = around.transit[[0, 1], slowest]

        # Sample the signal once or twice in the time that a wave needs to cross a slow cell.
        bins = 2 ** int(np.clip(np.log2(2 * end / transit.max()), 8, 14))
        response = Response.to_impulses(load.term.impulses(bins, times), end)

        K = self._geometry.weights[node] / around.masses[node]
        velocity = 1 / around.slowness[node]
        frequencies = response.frequencies[::4]
        waves = Waves.of_point(frequencies, K, velocity)
        part = self._placed(waves, response, node, slowest, end)
        across = self._duct(part, velocity)
        if across is None:
            return part

        # In a duct the wave runs along one axis, and the cells across it cause no error.
        width = self._geometry.sides[across]
        waves = Waves.in_duct(frequencies, K, velocity, width, along=1 - across)
        transit[across] = 0
        return part._replace(waves=waves, transit=transit)

    def _duct(self, point: Part, velocity: float) -> int | None:
        """The axis, if any, across which two rigid walls are too close for the wave to vary."""
        cells = self._geometry.equivalent_cells()
        powers = point.response(point.waves.frequencies, travelling=True) ** 2
        for axis in (0, 1):
            if not self._walls[axis].all() or cells[1 - axis] == 1:
                continue
            cutoff = np.pi * velocity / self._geometry.sides[axis]  # half a wavelength fits in
            is_beyond = point.waves.frequencies > cutoff
            if cells[axis] == 1 or powers[is_beyond].sum() < 0.01 * powers.sum():
                return axis
        return None

    def _part(
        self,
        values: Array,
        response: Response | Swing,
        node: int,
        end: float,
        heard: Sequence[int] | Indices,
    ) -> Part:
        """Nodal values as plane waves, at the mean slowness where they are large."""
        power = self._around.masses * values**2
        slowness = np.average(self._around.slowness, weights=power) if power.any() else 1.0
        grid = values[self._geometry.nearest_grid]
        waves = Waves.of_grid(grid, self._geometry.sides, 1 / slowness, self._walls)
        waves = waves._replace(power=waves.power * power.sum())
        slowest = self._around.slowest(node, np.inf, heard)
        return self._placed(waves, response, node, slowest, end)

    def _placed(
        self, waves: Waves, response: Response | Swing, node: int, slowest: Indices, end: float
    ) -> Part:
        """Waves that start at `node`, and are held up by the `slowest` nodes along x and y."""
        around = self._around
        transit = around.transit[[0, 1], slowest]
        place = self._geometry.nodes[slowest[transit.argmax()]]
        stay = around.stay(node, transit)
        lifetime = around.lifetime(node, end)
        return Part(waves, response, transit, stay, lifetime, place)


def _refinement_needed(parts: Sequence[Part], dt: float) -> float:
    """The factor by which the cells must shrink to make the wave good enough, by bisection."""
    low, high = 1.0, 1e6
    while high > 1.02 * low:
        middle = np.sqrt(low * high)
        if error(parts, dt, middle) > GOOD_ENOUGH:
            low = middle
        else:
            high = middle
    return high
