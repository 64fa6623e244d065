"""Fields and sources carried between the fine mesh and a grid that lies in other coordinates.

Let the matrix Ψ hold the grid's hat functions, evaluated at F of each fine node. Values ũ on the
grid give the fine field u = Ψũ, which is ũ∘F. A fine load b gives the load Ψᵀb on the grid. A point
source or a receiver at x simply moves to F(x).
"""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .. import _validate
from .._types import Array, Initial, Matrix, SpaceFunction
from ..accuracy.comparison import warn_if_lost
from ..mesh.geometry import Geometry
from ..mesh.shapes import rectangle
from ..method.problem import Problem
from ..sources.source import Source, terms_of
from ..sources.terms import Load, Term
from .detail import Detail


class Pullback:
    """Takes values ũ on a grid to ũ∘F on the fine nodes, and loads the other way."""

    def __init__(self, fine: Detail, coarse: Problem, coordinates: Array) -> None:
        self._fine = fine
        self._grid = coarse.geometry
        self._outline = Geometry(rectangle(1, fine.extent), (1, 1))
        self._held = coarse.fixed
        self._coordinates = np.ascontiguousarray(coordinates)

    def _inside(self, places: Array) -> Array:
        """The places, clipped to the grid. F may leave it by round-off."""
        x0, x1, y0, y1 = self._grid.extent
        return np.clip(places, (x0, y0), (x1, y1))

    @cached_property
    def _hats(self) -> Matrix:
        """The grid's hat functions composed with F: a basis like any other."""
        return self._grid.probes(self._inside(self._coordinates))

    def to_grid(self, points: ArrayLike) -> Array:
        """F at (n, 2) points."""
        self._outline.probes(points)  # refuses a point outside the domain
        probes = self._fine.probes(_validate.point_list(points))
        return self._inside(probes @ self._coordinates)

    def field(self, amplitudes: Array) -> Array:
        """u = Ψũ at the fine nodes."""
        return self._hats @ amplitudes

    def project(self, load: Matrix) -> Matrix:
        """Probes of the fine mesh, as probes of the grid at the points to which they move."""
        return self._grid.probes(self._inside(load @ self._coordinates))

    def causes(
        self, source: Source | None, times: ArrayLike, u0: Initial, v0: Initial, check: bool
    ) -> tuple[Source, dict[str, Any]]:
        """The source that puts the same load on each hat function, and the initial data by name."""
        # Point sources alone need no fine mesh, which may be large or may not have been saved.
        terms = terms_of(source)
        if u0 is None and v0 is None and all(term.is_point for term in terms):
            moved = [self._moved_point(term) for term in terms]
            return Source.of_terms(*moved), {}

        run = self._fine.problem.run(source, times, u0, v0, check)
        starts = {name: self._fitted(values) for name, values in run.starts.items()}
        if check:
            masses = self._fine.problem.mass.diagonal()
            for name, fitted in starts.items():
                warn_if_lost(name, run.starts[name], self.field(fitted), masses)
        moved = [self._moved(load) for load in run.loads]
        return Source.of_terms(*moved), starts

    def _moved_point(self, term: Term) -> Term:
        """The same point source, at F of its position."""
        position = self.to_grid(term.space)[0]
        return replace(term, space=tuple(position))

    def _moved(self, load: Load) -> Term:
        """The term on the grid that stands for this fine load."""
        term = load.term
        if term.is_point:
            return self._moved_point(term)
        if term.is_zero:
            return term
        if not term.is_general:
            return replace(term, space=self._density(load.vector))

        # A term g(x, y, t) that does not separate must be carried over afresh at each time.
        fine = load.geometry

        def on_the_grid(x: Array, y: Array, t: Any) -> ArrayLike:
            density = self._density(fine.weights * term.values(fine.x, fine.y, t))
            return density(x, y)

        return Term(on_the_grid, None)

    def _density(self, load: Array) -> SpaceFunction:
        """The function on the grid whose load is Ψᵀb, for a fine load b."""
        nodal = load @ self._hats / self._grid.weights

        def density(x: Array, y: Array) -> Array:
            return self._grid.probes(np.column_stack([x, y])) @ nodal

        return density

    def _fitted(self, values: Array) -> Array:
        """Values on the grid whose pullback is close to these: a few steps of least squares."""
        masses = self._fine.problem.mass.diagonal()
        hats = self._hats

        # Each node of the grid starts with the value of the nearest fine node. Where F stretches
        # the mesh, a hat may hold no fine node, and then that value stays.
        _, nearest = KDTree(self._coordinates, balanced_tree=False).query(self._grid.nodes)
        fitted = values[nearest]

        # Each step adds the mean, under each hat, of what is still missing.
        mass_under = np.maximum(masses @ hats, 1e-6 * masses.min())
        for _ in range(8):
            fitted += (masses * (values - hats @ fitted)) @ hats / mass_under
            fitted[self._held] = 0
        return fitted
