"""The coarse model: one Galerkin method for every space.

The fine equation M u″ + C u′ + A u = b(t) is restricted to the waves u = Ψc:

    ΨᵀMΨ c″ + ΨᵀCΨ c′ + ΨᵀAΨ c = Ψᵀb(t).

`homogenize` does the work that serves all sources. A `Recipe` builds the basis Ψ, which for the
paper's method holds splines composed with F, and `Modes` projects M and A onto it and finds the
modes. For each source, `Dynamics` then gives the amplitudes q of those modes in time, and a `Judge`
compares the answer with that of other models.
"""

import copy
from functools import cached_property

from numpy.typing import ArrayLike

from .. import _validate
from .._types import Array, Cells, Initial, Matrix
from ..accuracy.model import Judge
from ..sources.source import Source
from ..spaces.adaptation import Adaptation, adaptations_for, enriched
from .catalogue import BLOCKS, Recipe
from .dynamics import Dynamics
from .excitation import Run
from .galerkin import Modes
from .problem import Problem
from .solution import Solution


def homogenize(
    problem: Problem,
    cells: Cells = 8,
    method: str = "spline",
    *,
    frequency: float | None = None,
    blocks: int = BLOCKS,
) -> "Model":
    """Build a coarse model of `problem`, once for all sources.

    Parameters
    ----------
    problem
        The fine problem.
    cells
        Coarse cells a side, or ``(mx, my)``. For ``"lfem"`` and ``"lod"`` they must divide the
        fine cells.
    method
        ``"spline"``, ``"linear"`` and ``"lfem"`` are the paper's three. ``"plain-spline"`` and
        ``"plain-linear"`` leave F out. ``"smoothed"``, ``"lod"``, ``"pum"`` and ``"krylov"`` go
        past the paper. The book's page "Which method?" says when to use which.
    frequency, blocks
        For ``"krylov"``, the space for media with slow regions. Let A and M be the fine stiffness
        and mass matrices, ω = 2π · `frequency`, and B = (A + ω²M)⁻¹. Let the columns of L be the
        loads of the plain splines. The space spans the first `blocks` of BL, (BM)BL, (BM)²BL, …
        It serves smooth sources near or somewhat below that frequency. Four cells are a good
        start, and there are (cells + 3)² unknowns to a block.

    Examples
    --------
    >>> from owzh_lib import media
    >>> homogenize(Problem(media.oscillating(2), cells=32), cells=4).size
    49
    """
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must be a Problem, got {type(problem).__name__}")
    recipe = Recipe.checked(method, cells, frequency, blocks)
    basis = recipe.basis(problem)
    modes = Modes(problem, basis)
    return Model._from_modes(modes, recipe)


class Model:
    """The wave equation restricted to the span of a basis Ψ: Ψᵀ(MΨ c″ + CΨ c′ + AΨ c) = Ψᵀb.

    `homogenize` builds one from a named method; call this class to try a basis of your own.
    Empty and dependent functions are dropped.

    Parameters
    ----------
    problem
        The fine problem.
    basis
        A sparse or dense matrix (fine nodes, functions) that vanishes on a Dirichlet boundary.

    Attributes
    ----------
    problem
        As given.
    basis
        The matrix Ψ, with all its columns.
    size
        The number of unknowns, which is the dimension of the span.
    mass
        The dense matrix ΨᵀMΨ.
    stiffness
        The dense matrix ΨᵀAΨ.
    frequencies
        The angular frequencies of the modes, rising. They take no account of damping.
    """

    def __init__(self, problem: Problem, basis: Matrix) -> None:
        # A copy, so that the user may go on to change their own matrix.
        modes = Modes(problem, copy.deepcopy(basis))
        self._define(modes, recipe=None, adaptations=())

    @classmethod
    def _from_modes(
        cls, modes: Modes, recipe: Recipe | None, adaptations: tuple[Adaptation, ...] = ()
    ) -> "Model":
        """A model from modes that are already known. It skips `__init__`, which would find them."""
        model = cls.__new__(cls)
        model._define(modes, recipe, adaptations)
        return model

    def _define(
        self, modes: Modes, recipe: Recipe | None, adaptations: tuple[Adaptation, ...]
    ) -> None:
        """Set the attributes. `recipe` and `adaptations` say how the basis was made, if we know."""
        self.problem = modes.problem
        self.mass = modes.mass
        self.stiffness = modes.stiffness
        self.frequencies = modes.frequencies.copy()
        self.size: int = self.frequencies.size

        self._modes = modes
        self._recipe = recipe
        self._adaptations = adaptations
        self._dynamics = Dynamics(modes)
        self._judge = Judge(self._dynamics, recipe, adaptations)

    @cached_property
    def basis(self) -> Matrix:
        return self._modes.tiles.matrix.copy()  # the user's own, to rescale at will

    def solve(
        self,
        source: Source | None,
        times: ArrayLike,
        u0: Initial = None,
        v0: Initial = None,
        *,
        scheme: str = "exact",
        dt: float | None = None,
        check: bool = True,
    ) -> Solution:
        """Solve from t = 0 to each of the sorted `times`.

        `u0` and `v0`, functions of (x, y) or nodal arrays, are Ritz-projected. The solution is
        exact in time, unless ``scheme="paper"`` and a step `dt` ask for the paper's scheme.

        The answer checks itself against a model with three quarters of the cells. If the two
        are over 4 % apart, it asks the richer model of `estimate_error`, where that is quick to
        build. An error of over 10 % across the output times draws an `AccuracyWarning`, as do the
        faults of the fine mesh. Each of the two models is built once. ``check=False`` skips this.
        """
        run = self.problem.run(source, times, u0, v0, check)
        q = self._amplitudes(run, scheme, dt)
        return Solution(self.problem, run.times, q, self._modes)

    def record(
        self,
        source: Source | None,
        times: ArrayLike,
        points: ArrayLike,
        u0: Initial = None,
        v0: Initial = None,
        *,
        scheme: str = "exact",
        dt: float | None = None,
        check: bool = True,
    ) -> Array:
        """The traces ``solve(…).at(points)``, as an array (times, n), with no field built.

        The check is of these traces, and not of the field.
        """
        probes = self.problem.receivers(points, check)
        run = self.problem.run(source, times, u0, v0, check)
        _validate.memory_limit("the traces", run.times.size, probes.shape[0], "ask for fewer")
        q = self._amplitudes(run, scheme, dt, probes)
        modes_at_points = self._modes.project(probes)  # (points, modes)
        return q @ modes_at_points.T

    def _amplitudes(
        self, run: Run, scheme: str, dt: float | None, probes: Matrix | None = None
    ) -> Array:
        """The amplitudes q, (times, modes). If the run asks for it, warn where they may be off."""
        _validate.choice("scheme", scheme, ("exact", "paper"))
        needs_step = scheme == "paper"
        has_step = dt is not None
        if needs_step != has_step:
            raise ValueError(f'dt goes with scheme="paper", got scheme={scheme!r} and dt={dt}')

        q = self._dynamics.amplitudes(run, dt)
        if run.check:
            # Did the source make a wave, can the fine mesh carry it, and can the coarse space?
            run.warn_if_still(q)
            self.problem.warn_if_unfit(run, dt=0, probes=probes)  # the mesh alone, with no step
            self._judge.warn_if_off(run, q, probes, dt)
        return q

    def adapted_to(
        self, source: Source, vectors: int = 60, *, frequency: float | None = None
    ) -> "Model":
        """A new model with `vectors` Krylov vectors added for each term of this source.

        They capture a point source's singularity and its short waves, for that position only,
        at the price of one fine factorization and `vectors` solves a term. `frequency`, in cycles
        per unit of time, tunes them; by default it is measured from the source's first two
        crossing times. Longer runs and higher frequencies need more vectors.
        """
        added = adaptations_for(self.problem, source, vectors, frequency)
        basis = enriched(self.problem, self._modes.tiles.matrix, added)
        modes = Modes(self.problem, basis)
        return Model._from_modes(modes, self._recipe, self._adaptations + added)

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

        This is the distance to a richer model with twice the cells a side; for ``"krylov"``, with
        1.5 times the cells and the blocks. That model is built at the first call, which takes
        minutes if there are a thousand unknowns and open sides or damping. If it would be past
        the `limits`, a model with three quarters of the cells takes its place.

        It is not a bound: it misses what both models miss, so it tends to be too small. Both share
        the fine mesh's own error, which is not counted, but draws a warning where it is large.
        """
        probes = None if points is None else self.problem.receivers(points)
        run = self.problem.run(source, times, u0, v0)
        if not (run.terms or run.starts):  # neither a source nor initial data
            raise ValueError("estimate_error needs a source or initial data, got None")
        self.problem.warn_if_unfit(run, dt=0, probes=probes)
        return self._judge.estimate(run, probes)

    def __repr__(self) -> str:
        return f"<Model with {self.size:,} unknowns in place of {self.problem.free.size:,}>"
