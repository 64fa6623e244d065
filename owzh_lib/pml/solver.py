"""A perfectly matched layer: a border outside the domain, in which waves fade and do not echo.

The medium goes on with the values of its edge. The rates dₓ and d_y grow from 0 across the layers
that are normal to x and to y. In Grote and Sim's form, u then obeys

    K⁻¹(∂ₜ²u + (dₓ + d_y) ∂ₜu + dₓd_y u) = div(a ∇u + φ) + g,
    ∂ₜφₓ + dₓφₓ = (d_y − dₓ) aₓₓ ∂ₓu, and likewise for y.

In a tilted medium, one whose a_xy is not 0, some waves have crests that run outward while their
energy runs back. The layer amplifies those. A strong tilt is refused, and a mild one is put to the
test before it is used.

`layers.py` lays out the grid and the rates, and `fluxes.py` steps φ. This file steps u.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from .. import _validate
from .._linear import block
from .._types import Array, Indices
from ..media.medium import Material
from ..mesh.geometry import Geometry
from ..method import assembly
from ..method.boundary import Boundary
from ..stepping.explicit import leapfrog, stable_step
from ..stepping.signals import Drive
from .fluxes import Fluxes, Links, links_of
from .layers import Layers

MOST_TILT = 0.6  # of |a_xy| over the smaller of aₓₓ and a_yy, on square cells

_REMEDY = 'Use effective_medium with isotropic=True, or boundary="absorbing"'

# The cells along each side, in an array [..., iy, ix].
_EDGES = {
    "x0": np.s_[..., 0],
    "x1": np.s_[..., -1],
    "y0": np.s_[..., 0, :],
    "y1": np.s_[..., -1, :],
}


def edge_of(cells: Material, side: str) -> Array:
    """xx, xy, yy, K and γ in the cells along a side, (5, n), from arrays [..., iy, ix]."""
    return np.vstack([values[_EDGES[side]] for values in cells])


def require_stable(side: str, beyond: Array, widths: Array) -> None:
    """Refuse a medium whose tilt along this side would make waves grow in the layer."""
    xx, xy, yy = beyond[:3]
    width, height = widths
    weaker = np.minimum(xx * height / width, yy * width / height)
    tilt = np.mean(np.abs(xy) / weaker)
    if tilt > MOST_TILT + 1e-9:
        raise ValueError(
            f"along the matched side {side}, axy is {tilt:.2f} of the smaller of axx and ayy "
            f"(scaled to square cells), and past {MOST_TILT} waves grow in a matched layer. "
            + _REMEDY
        )


class Layered:
    """A problem's grid with its layers around it, and the time steps on the whole.

    `beyond` has the medium outside each matched side, as `edge_of` gives it. `impedance` is the
    absorbing sides' share of C at the problem's own nodes.
    """

    def __init__(
        self,
        inner: Geometry,
        material: Material,
        boundary: Boundary,
        beyond: Mapping[str, Array],
        impedance: Array,
    ) -> None:
        self._layers = Layers(inner, boundary, beyond)
        wide = self._layers.geometry
        inside = self._layers.inside

        # No wave grows up to this time. In a tilted medium that is yet to be shown.
        is_tilted = any(xy.any() for _, xy, *_ in beyond.values())
        self._safe_until = 0.0 if is_tilted else np.inf

        # Behind a layer u is held at 0, and the other sides go on as they were.
        sides = dict(boundary.sides)
        for side in beyond:
            sides[side] = "dirichlet"
        outer = Boundary(wide, sides)
        self._free = np.delete(np.arange(wide.size), outer.fixed)

        # Where the problem's own unknowns lie among those of the wide grid.
        own_free = np.delete(inside, boundary.fixed)
        self._inside = np.searchsorted(self._free, own_free)

        # The diagonals of M and C, as on any grid.
        extended = self._layers.extended(material)
        masses = wide.to_nodes(wide.areas / extended.K)
        drag = wide.to_nodes(wide.areas * extended.damping / extended.K)
        drag += outer.impedance(extended)
        # An effective medium has dashpots of its own, in place of those that its cells would give.
        drag[inside] += impedance - boundary.impedance(material)

        # The term in dₓ + d_y is a drag at each node, and the one in dₓd_y is a spring.
        rows, columns = self._layers.node.shape
        dx = self._layers.rates(0, np.arange(columns, dtype=float))
        dy = self._layers.rates(1, np.arange(rows, dtype=float))[:, None]
        total = (dx + dy).ravel()
        product = (dx * dy).ravel()
        self._masses = masses[self._free]
        self._drag = (drag + masses * total)[self._free]
        self._springs = (masses * product + drag * total)[self._free]
        self._a = extended.a
        self._stiffness = block(assembly.stiffness(wide, extended.a), self._free)

    @cached_property
    def stable_step(self) -> float:
        return stable_step(sp.diags_array(self._masses), self._stiffness)

    @cached_property
    def _links(self) -> Links:
        return links_of(self._layers, self._a, self._free)

    def march(
        self,
        drives: list[Drive],
        times: Array,
        u0: Array,
        v0: Array,
        dt: float,
        keep: Indices | None,
        quick: bool,
    ) -> Array:
        """Leapfrog. What goes in and comes out is given on the problem's own free nodes."""
        if times[-1] > self._safe_until:
            self._require_no_growth(times[-1])
        return self._march(drives, times, u0, v0, dt, keep, quick)

    def _require_no_growth(self, end: float) -> None:
        """Noise holds every wave of the grid. If it has not grown by the `end`, no wave has."""
        # Divided by √M, the noise has as much weight in heavy material as in light.
        roots = np.sqrt(self._masses[self._inside])
        noise = np.random.default_rng(0).normal(size=roots.size)
        u0 = noise / roots
        v0 = np.zeros(roots.size)
        dt = end / _validate.step_count(end, 0.99 * self.stable_step)
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                later = self._march([], np.array([end]), u0, v0, dt, keep=None)
                growth = float(np.linalg.norm(later * roots) / np.linalg.norm(noise))
        except ValueError:  # it overflowed
            growth = np.inf
        if growth > 1.5:
            raise ValueError(
                f"the medium is tilted along a matched side, in such a way that waves grow in the "
                f"layer before t = {end:g}. {_REMEDY}"
            )
        self._safe_until = end

    def _march(
        self,
        drives: list[Drive],
        times: Array,
        u0: Array,
        v0: Array,
        dt: float,
        keep: Indices | None,
        quick: bool = False,
    ) -> Array:
        def widened(values: Array) -> Array:
            """Values on the problem's own nodes, with zeros added for those of the layers."""
            whole = np.zeros((*values.shape[:-1], self._free.size))
            whole[..., self._inside] = values
            return whole

        def widened_drive(drive: Drive) -> Drive:
            if drive.costly:  # each node has a signal of its own
                return Drive(widened(drive.vector), lambda t: widened(drive.signal(t)), True)
            return drive._replace(vector=widened(drive.vector))

        end = times[-1]
        if end > 0:
            dt = end / _validate.step_count(end, dt)
        # The springs act on the mean (u⁺ + 2u + u⁻)/4, and so they do not shorten the stable step.
        mass = sp.diags_array(self._masses + dt**2 / 4 * self._springs)
        stiffness = self._stiffness + sp.diags_array(self._springs)
        return leapfrog(
            mass,
            stiffness,
            [widened_drive(drive) for drive in drives],
            times,
            widened(u0),
            widened(v0),
            dt,
            damping=sp.diags_array(self._drag),
            keep=self._inside if keep is None else self._inside[keep],
            memory=Fluxes(self._links, dt),
            quick=quick,
        )
