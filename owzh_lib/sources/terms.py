"""One term of a source, and its load on a mesh.

A separated term is space(x, y) · time(t), and has one load vector for the whole run. A general
term is any function of (x, y, t), and needs a new load vector at each time.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .. import _validate
from .._linear import peak_of
from .._progress import progress
from .._types import Array, Matrix
from ..mesh.geometry import Geometry
from ..stepping.signals import Drive, Marked, frequency, integrals
from .wavelets import Ricker, Sampled


@dataclass(frozen=True)
class Term:
    """scale · space(x, y) · time(t), where `space` may be a point or also take t."""

    space: Any
    time: Callable[..., Any] | None
    scale: float = 1.0
    is_likeness: bool = False

    @property
    def is_point(self) -> bool:
        return not callable(self.space)

    @property
    def is_zero(self) -> bool:
        """Whether it was written as 0, which is a way to say that there is no source."""
        if self.scale == 0:
            return True
        is_uniform = isinstance(self.space, partial) and self.space.func is uniform_value
        return is_uniform and self.space.args == (0,)

    @property
    def is_general(self) -> bool:
        """Whether `space` takes t as well."""
        if self.is_point or not takes(self.space, 3):
            return False
        if not takes(self.space, 2):
            return True
        # The third argument is optional, so it is the time only if its name says so.
        return _parameters(self.space)[2:3] == ["t"]

    def signal(self, t: Array) -> Array:
        """The time factor, as a column."""
        if self.time is None:
            return np.full((t.size, 1), self.scale)
        try:
            result = self.time(t)
        except (TypeError, ValueError):  # written for one t at a time, with `if` or `math`
            result = [self.time(one) for one in t]
        values = _validate.broadcast("the source's time function", result, t)
        if not np.isfinite(values).all():
            first = t[~np.isfinite(values)][0]
            raise ValueError(f"the source's time function is NaN or infinite at t = {first:g}")
        return self.scale * values[:, None]

    def span(self, end: float) -> tuple[float, float]:
        """When a wavelet acts, within a run. Any other signal may act throughout."""
        if isinstance(self.time, Ricker | Sampled):
            first, last = self.time.span
        else:
            first, last = 0, end
        return float(np.clip(first, 0, end)), float(np.clip(last, 0, end))

    def marked_signal(self, end: float) -> Marked:
        """The time factor, with the times that a solver must not step over."""
        if isinstance(self.time, Sampled):
            return Marked(self.signal, self.time.knots)
        first, last = self.span(end)
        is_brief = last - first < end / 100
        marks = [(first + last) / 2] if is_brief else []
        return Marked(self.signal, np.array(marks))

    def values(self, x: Array, y: Array, t: float) -> Array:
        """A general term's g(x, y, t)."""

        def snapshot(x: Array, y: Array) -> Any:
            return self.space(x, y, t)

        return self.scale * _validate.evaluate(f"the source at t = {t:g}", snapshot, x, y)

    def load(self, geometry: Geometry) -> Array:
        """∫ space · Nᵢ for each fine hat function Nᵢ. For a Dirac mass that is Nᵢ at the point."""
        if self.is_point:
            return geometry.probes(self.space).toarray()[0]
        return geometry.weights * _validate.evaluate(
            "the source", self.space, geometry.x, geometry.y
        )

    def frequency(self, geometry: Geometry, end: float) -> float:
        """The main angular frequency up to t = `end`."""
        if self.is_general:
            return frequency(partial(self._at_some_nodes, geometry), end, samples=1024)
        if self.time is None:
            return 0.0

        # A long silence around a wavelet would spread the samples too thin.
        first, last = self.span(end)
        stop = min(end, first + 100 * (last - first))

        def shifted_signal(times: Array) -> Array:
            return self.signal(first + times)

        return frequency(shifted_signal, stop - first)

    def _at_some_nodes(self, geometry: Geometry, times: Array) -> Array:
        """A general term at no more than 500 nodes, (times, nodes)."""
        stride = geometry.size // 500 + 1
        x = geometry.x[::stride]
        y = geometry.y[::stride]
        return np.array([self.values(x, y, t) for t in times])

    def likeness(self, geometry: Geometry, times: Array) -> "Term":
        """A separated stand-in for a general term: its largest snapshot, and its peak's history."""
        x, y = geometry.points
        moment = self._strongest_moment(geometry, times)
        snapshot = self.values(x, y, moment)
        peak = int(np.abs(snapshot).argmax())
        height = snapshot[peak] or 1.0

        def shape(x: Array, y: Array) -> Array:
            return self.values(x, y, moment)

        def history(ts: Array) -> Array:
            at_peak = np.array([self.values(x[[peak]], y[[peak]], t)[0] for t in ts])
            return at_peak / height

        return Term(shape, history, is_likeness=True)

    def _strongest_moment(self, geometry: Geometry, times: Array) -> float:
        """Roughly, the time at which a general term is largest."""
        # The golden ratio spreads the trial times, so that they fall in step with no period.
        fractions = (np.arange(256) * 0.618034) % 1
        spread = times[-1] * fractions

        # Many times at some nodes find a short pulse.
        moments = np.concatenate([spread, times])
        sizes = np.abs(self._at_some_nodes(geometry, moments)).max(axis=1)
        found = moments[sizes.argmax()]

        # Some times at all nodes find a narrow one.
        def size_at(t: float) -> float:
            return np.abs(self.values(geometry.x, geometry.y, t)).max()

        return max([found, *spread[:8]], key=size_at)

    def impulses(self, bins: int, times: Array) -> Array:
        """Roughly, the time factor's integral over equal bins up to the last of `times`."""
        end = times[-1]
        signal = self.marked_signal(end)
        per_bin = 1 if self.is_likeness else 4  # each sample of a likeness is a call of its own
        midpoints = (np.arange(bins * per_bin) + 0.5) * (end / bins / per_bin)
        samples = signal(midpoints)

        # If a pulse may lie between the samples, integrate with care.
        if not self.is_likeness:
            may_hide_pulse = signal.marks.size or abs(signal(times)).max() > 2 * abs(samples).max()
            if may_hide_pulse:
                edges = np.linspace(0, end, bins + 1)
                return integrals(Drive(np.ones(1), signal), edges, times)[:, 0]
        return samples.reshape(bins, per_bin).mean(axis=1) * (end / bins)


class Load(NamedTuple):
    """A term on a mesh. Its vector is a sparse row for a point, and None for a general term."""

    term: Term
    geometry: Geometry
    vector: Matrix

    @classmethod
    def of(cls, term: Term, geometry: Geometry) -> "Load":
        if term.is_point:  # kept sparse, so that a coarse model does no fine-size work
            return cls(term, geometry, geometry.probes(term.space))
        if term.is_general:
            return cls(term, geometry, None)
        return cls(term, geometry, term.load(geometry))

    def peak(self) -> int:
        """The node that takes the largest load."""
        if self.term.is_point:
            return int(self.vector.indices[self.vector.data.argmax()])
        return peak_of(self.vector)

    def drive(self, project: Callable[[Matrix], Array], size: int, end: float) -> Drive:
        """The right-hand side, in the `size` unknowns that `project` takes loads to."""
        if self.vector is not None:
            return Drive(project(self.vector), self.term.marked_signal(end))

        def loads(times: Array) -> Array:
            x, y = self.geometry.points
            weights = self.geometry.weights
            batch = progress(times, "sampling the source") if times.size > 1 else iter(times)
            return np.array([project(weights * self.term.values(x, y, t)) for t in batch])

        return Drive(np.ones(size), loads, costly=True)


def uniform_value(value: Real, x: Array, y: Array) -> Real:
    """The space factor of a source that was given as a number."""
    return value


def takes(function: Callable[..., Any], arguments: int) -> bool:
    """Whether the function accepts so many arguments. One that does not tell is trusted."""
    try:
        signature = _signature(function)
        if signature is not None:
            signature.bind(*range(arguments))
    except TypeError:
        return False
    return True


def _signature(function: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(getattr(function, "pyfunc", function))  # looks inside np.vectorize
    except ValueError:  # compiled functions may not tell
        return None


def _parameters(function: Callable[..., Any]) -> list[str]:
    signature = _signature(function)
    return [] if signature is None else list(signature.parameters)
