"""What a solve is asked for, sampled on the fine mesh and checked, for fine and coarse alike."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate
from .._types import Array, Indices, Initial, Matrix, SpaceFunction
from .._warnings import warn_inaccurate
from ..accuracy.sampling import warn_if_missed
from ..media.labels import obeying_labels
from ..mesh.geometry import Geometry
from ..sources.source import Source, terms_of
from ..sources.terms import Load
from ..sources.wavelets import Ricker, Sampled, warn_if_cut_off


class Run:
    """The output times, the source's terms as loads, and the initial data at the nodes.

    Attributes
    ----------
    separated
        The loads again, with a likeness space · time in place of each general term.
    starts
        The nodal values of u0 and v0, by name, where they are given.
    check
        Whether the accuracy is checked. If it is not, `separated` is empty.
    """

    def __init__(
        self,
        geometry: Geometry,
        fixed: Indices,
        source: Source | None,
        times: ArrayLike,
        check: bool,
        **initial: Initial,
    ) -> None:
        self._geometry = geometry
        self._fixed = fixed
        self.check = check
        self.times = _validate.output_times(times)
        self.terms = terms_of(source)
        self.loads = [Load.of(term, geometry) for term in self.terms]
        self.starts = {name: self._start(name, f) for name, f in initial.items() if f is not None}

        # All that follows serves the checks alone.
        self.separated = [self._separated(load) for load in self.loads] if check else []
        has_source = any(not load.term.is_zero for load in self.separated)
        self._should_move = self.times[-1] > 0 and has_source
        for load in self.separated:
            self._check(load)

    def _separated(self, load: Load) -> Load:
        """The load itself if it has the form space · time, and else its likeness that has."""
        if load.vector is not None:
            return load
        return Load.of(load.term.likeness(self._geometry, self.times), self._geometry)

    def _start(self, name: str, given: SpaceFunction | ArrayLike) -> Array:
        """u0 or v0 at the nodes, cut to 0 on the Dirichlet boundary."""
        geometry = self._geometry
        if callable(given):
            values = _validate.evaluate(name, given, geometry.x, geometry.y).copy()
            if self.check:
                warn_if_missed(name, given, geometry.weights * values, geometry)
        else:
            values = self._nodal(name, given)

        edge = np.abs(values[self._fixed]).max(initial=0)
        peak = np.abs(values).max()
        if self.check and edge > 0.01 * peak:
            warn_inaccurate(
                f"{name} reaches {edge:.3g} on the boundary, where the Dirichlet condition cuts it "
                "to 0; let it vanish there, or use another condition"
            )
        values[self._fixed] = 0
        return values

    def _nodal(self, name: str, given: ArrayLike) -> Array:
        """A number, or an array in the shape of the nodes, as one value for each node."""
        geometry = self._geometry
        values = _validate.real_array(name, given)
        shapes: list[tuple[int, ...]] = [(geometry.size,)]
        if geometry.cells:
            nx, ny = geometry.cells
            shapes.append((ny + 1, nx + 1))
        if values.ndim == 2:
            values = obeying_labels(name, given, values)
        if values.ndim and values.shape not in shapes:
            raise ValueError(
                f"{name} must be a function of (x, y), or hold one value for each node, in the "
                f"shape {' or '.join(map(str, shapes))}; got shape {values.shape}"
            )
        nodal = np.broadcast_to(values.ravel(), geometry.size)
        return _validate.evaluate(name, lambda x, y: nodal, geometry.x, geometry.y).copy()

    def source_nodes(self) -> Indices:
        """The corners of a triangle in which each term acts."""
        peaks = [load.peak() for load in self.separated]
        return self._geometry.triangles[:, self._geometry.triangle_at[peaks]]

    def _check(self, load: Load) -> None:
        """Warn of a term that is cut off at t = 0, or that the nodes do not feel as they should."""
        term = load.term
        if isinstance(term.time, Ricker | Sampled):
            warn_if_cut_off(term.time)
        if term.is_point:
            if warn_if_pinned("the point source", load.vector, self._fixed):
                self._should_move = False
        elif load.vector.any():
            warn_if_missed("the source", term.space, load.vector, self._geometry)
        elif not (term.is_zero or term.is_likeness or self.starts):
            self._should_move = False
            warn_inaccurate(
                "the source, or a term of it, is zero at every node. It may lie outside the extent "
                f"{self._geometry.extent}, or between the nodes: widen it, or use sources.point"
            )

    def warn_if_stepped_over(self, dt: float) -> None:
        """Leapfrog samples a general term once a step. Look for a spike at each output time."""
        inner = self.times[(self.times >= dt) & (self.times <= self.times[-1] - dt)]
        if inner.size == 0:
            return
        general = [load.term for load in self.separated if load.term.is_likeness]
        for term in general:
            before, at, after = (term.signal(inner + shift)[:, 0] for shift in (-dt, 0, dt))
            spikes = np.abs(before - 2 * at + after) > 1.5  # the peak is about 1
            if spikes.any():
                warn_inaccurate(
                    f"the source has a pulse at t = {inner[spikes][0]:g} that is shorter than the "
                    f"time step, {dt:.3g}; write it as Source(space, time), or pass a smaller dt"
                )

    def warn_if_still(self, states: Array) -> None:
        """Warn if the source should have made a wave, but all the states are zero."""
        # The last state nearly always settles it, and spares a pass over all of them.
        if self._should_move and not (states[-1].any() or states.any()):
            warn_inaccurate(
                f"the source made no wave by t = {self.times[-1]:g}: it was zero wherever and "
                "whenever it was sampled. A very short pulse needs an output time inside it"
            )


def warn_if_pinned(subject: str, probes: Matrix, fixed: Indices) -> bool:
    """Warn, and return True, if the probes touch none but the `fixed` nodes."""
    felt = probes.indices[np.abs(probes.data) > 1e-6]
    is_fixed = fixed.searchsorted(felt, "right") > fixed.searchsorted(felt)  # `fixed` is sorted
    pinned = bool(is_fixed.all())
    if pinned:
        warn_inaccurate(
            f"{subject} lies on a Dirichlet boundary, where u is held at 0, so the result is zero. "
            "Go a cell or more below a free surface"
        )
    return pinned
