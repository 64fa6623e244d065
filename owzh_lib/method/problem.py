"""The wave equation on a fine mesh: its matrices, and the reference solution."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
import skfem
from numpy.typing import ArrayLike

from .. import _large, _validate
from .._linear import block
from .._printing import printable
from .._types import Array, Cells, Extent, Indices, Initial, Matrix
from ..accuracy import bounds, level
from ..accuracy.resolution import Resolution
from ..media.medium import Material, Medium
from ..mesh.geometry import Geometry
from ..mesh.given import geometry_of, is_mesh_like
from ..mesh.shapes import rectangle
from ..pml import solver as matched
from ..sources.source import Source, terms_of
from ..sources.terms import Load, Term
from ..stepping.explicit import leapfrog, stable_step
from ..stepping.signals import Drive
from . import assembly
from .boundary import Boundary, sides_of
from .excitation import Run, warn_if_pinned
from .solution import Solution

_SQUARE = (-1, 1, -1, 1)


class Problem:
    """K⁻¹(∂ₜ²u + γ ∂ₜu) = div(a ∇u) + g, by linear elements: M u″ + C u′ + A u = b(t).

    Printing a problem shows its size, its velocities and the time a wave needs to cross it.

    Parameters
    ----------
    medium
        The coefficients a, K and γ.
    cells
        Fine cells a side, or ``(nx, ny)``; or a scikit-fem ``MeshTri``, which also sets the extent.
    extent
        ``(x0, x1, y0, y1)``, in any units that agree with the medium's.
    boundary
        ``"dirichlet"`` (u = 0) and ``"neumann"`` (no flux) reflect waves. ``"absorbing"`` lets
        them leave. It is of first order: at an angle θ from the normal, (1 − cos θ)/(1 + cos θ)
        of a wave comes back. ``"matched"`` puts a perfectly matched layer of 10 cells outside the
        extent, which returns well under 1 %. The medium goes on there with the values of its edge.
        The matrices below leave that layer out, and `homogenize` refuses it.
        On a rectangle, a dict may give each of the sides ``"x0"``, ``"x1"``,
        ``"y0"`` and ``"y1"``, named as in `extent`, a condition of its own.

    Attributes
    ----------
    mesh
        The scikit-fem mesh.
    nodes
        Its points, (nodes, 2). On a rectangle nodal values reshape to ``(ny + 1, nx + 1)``.
    cells
        ``(nx, ny)``, or None for a given mesh.
    extent
        The bounding box of the mesh.
    boundary
        As given.
    a
        Its entries xx, xy and yy on each triangle, (3, triangles).
    K
        Its value on each triangle.
    stiffness
        The sparse matrix A over all nodes.
    mass
        The sparse matrix M over all nodes. It is lumped, so it is diagonal.
    damping
        The diagonal matrix C over all nodes, from γ and the absorbing sides.
    free
        The nodes that carry an unknown: all but those on a Dirichlet side.

    Examples
    --------
    >>> print(Problem(Medium.from_velocity(1500, 1000), cells=(30, 10), extent=(0, 600, 0, 200)))
    Problem on [0, 600] × [0, 200], dirichlet boundary
      mesh           30 × 10 cells, 261 unknowns
      velocity       1500 to 1500
      contrast       1 in a, 1 in K
      crossing time  0.4 along the longer side, at the mean slowness
    """

    is_quick = False  # a reference solution always steps in double precision

    def __init__(
        self,
        medium: Medium,
        cells: Cells | skfem.MeshTri = 256,
        extent: Extent = _SQUARE,
        boundary: str | Mapping[str, str] = "dirichlet",
    ) -> None:
        if not isinstance(medium, Medium):
            raise ValueError(f"medium must be a Medium, got {type(medium).__name__}; use Medium(a)")
        sides = sides_of(boundary)
        self.boundary = boundary if isinstance(boundary, str) else dict(sides)

        # The mesh, and which of its nodes carry an unknown.
        geometry = _mesh_or_rectangle(cells, extent)
        self.geometry = geometry
        self.mesh = geometry.mesh
        self.cells = geometry.cells
        self.extent = geometry.extent
        self.conditions = Boundary(geometry, sides)
        self.fixed = self.conditions.fixed
        self.free: Indices = np.delete(np.arange(self.geometry.size), self.fixed)
        if self.free.size == 0:
            raise ValueError("the mesh has no interior node; use at least 2 cells a side")

        # The medium on each triangle, and in the matched layers.
        self.material = medium.sample(geometry)
        self.is_matched = bool(self.conditions.has("matched").any())
        self._beyond = {side: self.beyond(side) for side in sides if sides[side] == "matched"}
        for side, values in self._beyond.items():
            matched.require_stable(side, values, geometry.spans()[:, 0])

        # A million triangles at a time, since the assembly needs far more memory than its result.
        strips = _large.strips(geometry.areas.shape)
        self.stiffness: Matrix = sum(
            assembly.stiffness(geometry, self.material.a, strip) for strip in strips
        )
        self.mass: Matrix = assembly.lumped_mass(geometry, self.material.K)

        # C is diagonal: the dashpots of the absorbing sides, plus ∫ Nᵢ γ / K.
        drag = self.impedance()
        if self.material.damping.any():
            drag += geometry.to_nodes(geometry.areas * self.material.damping / self.material.K)
        self.damping: Matrix = sp.diags_array(drag, format="csr")
        self.is_damped = bool(drag.any())
        self._total_damping = float(drag.sum())

        self._kept: dict[Callable[[Problem], Array], Array] = {}  # the results of `once`

    def impedance(self) -> Array:
        """The absorbing sides' share of the diagonal of C."""
        return self.conditions.impedance(self.material)

    def beyond(self, side: str) -> Array:
        """The medium outside a matched side: xx, xy, yy, K and γ along it, (5, cells)."""
        if self.geometry.cells is None:
            raise ValueError(
                'boundary="matched" needs a Problem made from cells and extent; on a mesh of your '
                'own, use "absorbing"'
            )
        nx, ny = self.geometry.cells
        # Each cell takes the mean of its two triangles.
        a = self.material.a.reshape(3, 2, ny, nx).mean(axis=1)
        K = self.material.K.reshape(2, ny, nx).mean(axis=0)
        damping = self.material.damping.reshape(2, ny, nx).mean(axis=0)
        return matched.edge_of(Material(a, K, damping), side)

    # The user gets copies, so that rescaling one for a plot changes no later result.
    @cached_property
    def nodes(self) -> Array:
        return self.geometry.nodes.copy(order="F")

    @cached_property
    def a(self) -> Array:
        return self.material.a.copy()

    @cached_property
    def K(self) -> Array:
        return self.material.K.copy()

    @cached_property
    def stable_step(self) -> float:
        """The largest time step that the fine solver is sure to bear."""
        if self.is_matched:
            return self._layered.stable_step
        return stable_step(block(self.mass, self.free), block(self.stiffness, self.free))

    @cached_property
    def _layered(self) -> matched.Layered:
        return matched.Layered(
            self.geometry, self.material, self.conditions, self._beyond, self.impedance()
        )

    @cached_property
    def crossing_time(self) -> float:
        """The longer side of the domain times the mean of 1/velocity."""
        slowness = 1 / self.material.velocity()
        geometry = self.geometry
        return float(geometry.sides.max() * np.average(slowness, weights=geometry.areas))

    def load(self, source: Source, t: float = 0.0) -> Array:
        """The vector b(t), bᵢ = ∫ g Nᵢ, over all nodes. The rule is the one that lumps M."""
        time = _validate.output_times([t])
        total = np.zeros(self.geometry.size)
        for term in terms_of(source):
            drive = _drive(Load.of(term, self.geometry), np.arange(total.size), time[0])
            total += drive.vector * drive.signal(time)[0]
        return total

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
        """Solve on the fine mesh by leapfrog, from t = 0 to each of the sorted `times`.

        `u0` and `v0` give u and ∂ₜu at t = 0, as functions of (x, y) or as nodal arrays, and
        default to zero. The step is the largest that is stable and follows the source; `dt` asks
        for another stable one.

        An `AccuracyWarning` says when the mesh is too coarse for the wave, and how many cells would
        do. On a grid of cells, another says when the mesh makes the medium too stiff; a mesh of
        your own gets no such check. ``check=False`` skips all checks of accuracy, and their cost.
        """
        times = _validate.output_times(times)
        remedy = "ask for fewer times, or record traces with .record"
        _validate.memory_limit("the solution", times.size, self.geometry.size, remedy)
        values = np.zeros((times.size, self.geometry.size))
        run = self.run(source, times, u0, v0, check)
        values[:, self.free] = self._march(run, dt)
        return Solution(self, times, values)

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
        """The traces ``solve(…).at(points)``, as an array (times, n), with no field kept."""
        receivers = self.receivers(points, check)
        probes = receivers[:, self.free]
        run = self.run(source, times, u0, v0, check)
        _validate.memory_limit("the traces", run.times.size, 3 * probes.shape[0], "ask for fewer")
        # The source's own nodes tell a wave that has not arrived from one that was never made.
        watched = np.flatnonzero(np.isin(self.free, run.source_nodes()))
        keep = np.union1d(probes.indices, watched)
        states = self._march(run, dt, keep, receivers)
        return states @ probes[:, keep].T

    def _march(
        self, run: Run, dt: float | None, keep: Indices | None = None, probes: Matrix | None = None
    ) -> Array:
        """The free nodes' values at the output times, or those of some of them."""
        end = run.times[-1]
        free = self.free
        if dt is None:
            dt = self._default_step(run.terms, end)
        elif _validate.positive("dt", dt) > self.stable_step:
            raise ValueError(f"dt = {dt:g} is past the stable step {self.stable_step:g}")
        if run.check:
            run.warn_if_stepped_over(dt)
            self.warn_if_unfit(run, dt, probes)

        drives = [_drive(load, free, end) for load in run.loads]
        u0 = run.starts.get("u0", np.zeros(self.geometry.size))[free]
        v0 = run.starts.get("v0", np.zeros(self.geometry.size))[free]
        if self.is_matched:
            states = self._layered.march(drives, run.times, u0, v0, dt, keep, self.is_quick)
        else:
            mass = block(self.mass, free)
            stiffness = block(self.stiffness, free)
            damping = block(self.damping, free) if self.is_damped else None
            states = leapfrog(
                mass,
                stiffness,
                drives,
                run.times,
                u0,
                v0,
                dt,
                damping=damping,
                keep=keep,
                quick=self.is_quick,
            )
        run.warn_if_still(states)
        return states

    def run(
        self,
        source: Source | None,
        times: ArrayLike,
        u0: Initial = None,
        v0: Initial = None,
        check: bool = True,
    ) -> Run:
        """What a solve is asked for, sampled on this mesh and checked."""
        return Run(self.geometry, self.fixed, source, times, check, u0=u0, v0=v0)

    def warn_if_unfit(self, run: Run, dt: float, probes: Matrix | None = None) -> None:
        """Warn of what this mesh gets wrong, for whoever solves on it. dt = 0 is exact in time."""
        heard = () if probes is None else np.unique(probes.indices[probes.data > 0.1])
        parts = self.resolution.parts(run, dt, heard)
        self.resolution.warn_if_coarse(parts, dt, run.times[-1])
        remedy = "Use effective_medium, which removes this error, or a Problem with more cells"
        self.resolution.warn_if_stiff(parts, run.times[-1], remedy)
        self.warn_if_stranded(run)

    def warn_if_stranded(self, run: Run) -> None:
        """Warn if a pulse will leave u at a false level, as it can where no side holds u."""
        # Between two rigid walls the wave is a plane one, which truly leaves a step behind.
        is_open = self.conditions.has("absorbing").any(axis=1).all()
        is_held = self.fixed.size > 0 or self.is_matched
        if is_open and not is_held and run.times[-1] >= self.crossing_time:
            level.warn_of_level(run, self.mass, self._total_damping)

    @cached_property
    def resolution(self) -> Resolution:
        return Resolution(self.geometry, self.material, self.conditions, self.excess_stiffness())

    def excess_stiffness(self) -> float:
        """The logarithm of the factor by which the mesh makes the medium too stiff."""
        if self.geometry.cells is None:
            return 0.0
        nx, ny = self.geometry.cells
        a = self.material.a.reshape(3, 2, ny, nx)
        return bounds.excess_stiffness(a, self.geometry.sides / (nx, ny))

    def receivers(self, points: ArrayLike, check: bool = True) -> Matrix:
        """The sparse matrix that takes nodal values to the (n, 2) points."""
        probes = self.geometry.probes(points)
        if check:
            warn_if_pinned("every receiver", probes, self.fixed)
        return probes

    def once(self, compute: Callable[["Problem"], Array]) -> Array:
        """`compute(self)`, kept read-only so that every model of this problem can share it."""
        if compute not in self._kept:
            self._kept[compute] = compute(self)
            self._kept[compute].flags.writeable = False
        return self._kept[compute]

    def nodal_columns(self, name: str, columns: ArrayLike) -> Array:
        """The argument called `name`, checked to be a finite array (nodes, columns)."""
        values = _validate.real_array(name, columns)
        if values.ndim != 2 or len(values) != self.geometry.size or not np.isfinite(values).all():
            raise ValueError(
                f"{name} must be finite, with one row for each of the {self.geometry.size:,} "
                f"nodes; got shape {values.shape}"
            )
        return values

    def _default_step(self, terms: tuple[Term, ...], end: float) -> float:
        """Stable, with at least 64 steps to the run and to the source's main period.

        Strong damping needs a few steps to its time 1/γ as well.
        """
        fastest = max((term.frequency(self.geometry, end) for term in terms), default=0.0)
        fastest = max(fastest, self.material.damping.max() / 2)
        period = 2 * np.pi / fastest if fastest else np.inf
        shortest = min(end, period) if end > 0 else period
        return min(0.99 * self.stable_step, shortest / 64)

    def __repr__(self) -> str:
        a, K, damping = self.material
        x0, x1, y0, y1 = self.extent
        least, most = assembly.eigenvalues(a)
        size = f"{K.size:,} triangles"
        if self.cells:
            nx, ny = self.cells
            size = f"{nx} × {ny} cells"
        rates = ""
        if damping.any():
            rates = f"  damping        {damping.min():.3g} to {damping.max():.3g}\n"
        return printable(
            f"Problem on [{x0:g}, {x1:g}] × [{y0:g}, {y1:g}], {self.conditions}\n"
            f"  mesh           {size}, {self.free.size:,} unknowns\n"
            f"  velocity       {(K * least).min() ** 0.5:.4g} to {(K * most).max() ** 0.5:.4g}\n"
            f"  contrast       {most.max() / least.min():.3g} in a, {K.max() / K.min():.3g} in K\n"
            f"{rates}"
            f"  crossing time  {self.crossing_time:.3g} along the longer side, at the mean slowness"
        )


def _drive(load: Load, nodes: Indices, end: float) -> Drive:
    """A load as a right-hand side for the time steps, on these nodes alone."""

    def project(vector: Matrix) -> Array:
        if load.term.is_point:  # its load is one sparse row
            vector = vector.toarray()[0]
        return vector[nodes]

    return load.drive(project, nodes.size, end)


def _mesh_or_rectangle(cells: Any, extent: Extent) -> Geometry:
    if not is_mesh_like(cells):
        return Geometry(rectangle(cells, extent), _validate.cell_counts(cells))
    geometry = geometry_of(cells)
    if extent is not _SQUARE:
        raise ValueError("a mesh brings its own extent, so leave extent out")
    return geometry
