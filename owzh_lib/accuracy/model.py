"""The error without a fine solve: the distance to the same wave in a poorer or a richer space."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from .._types import Array, Indices, Matrix
from .._warnings import warn_inaccurate
from ..method.catalogue import Recipe
from ..method.dynamics import Dynamics
from ..method.excitation import Run
from ..method.galerkin import Modes
from ..method.splines import bsplines
from ..spaces.adaptation import Adaptation, enriched
from . import comparison as verdict

_SCREEN = 0.04  # the distance from the poorer model that clears an answer

# The most unknowns in a richer model that is built unasked. Its modes then take a few seconds.
_AFFORDABLE = 1500
_AFFORDABLE_IF_DAMPED = 750


class Judge:
    """A model's two neighbours, each built when it is first needed.

    `recipe` is None for a basis of the user's own.
    """

    def __init__(
        self, dynamics: Dynamics, recipe: Recipe | None, adaptations: Sequence[Adaptation]
    ) -> None:
        self._own = dynamics
        self._problem = dynamics.modes.problem
        self._adaptations = adaptations
        self._is_named = recipe is not None
        self._recipe = recipe or Recipe.like(dynamics.modes)

    def warn_if_off(self, run: Run, q: Array, probes: Matrix | None, dt: float | None) -> None:
        """Judge the amplitudes `q` by their traces at `probes`, or else by their fields."""
        self._warn_if_lost(run)
        times: Indices | slice = slice(None)
        if probes is None:
            times = verdict.some_times(run.times.size)
        answer = self._own.modes.at(probes, q[times])

        def answer_of(other: Dynamics | None) -> Array | None:
            return None if other is None else other.modes.at(probes, other.amplitudes(run)[times])

        def poorer() -> Array | None:
            return answer_of(self._poorer)

        def richer() -> Array | None:
            return answer_of(self._richer) if self._is_affordable() else None

        doubt = verdict.doubt_about(answer, poorer, richer, _SCREEN)
        if doubt is None:
            return
        error, words = doubt
        remedy = self._remedy(run)
        if dt is not None:  # the time step may be more to blame than the space
            exact = self._own.modes.at(probes, self._own.amplitudes(run)[times])
            if verdict.distance(answer, exact) > error / 2:
                remedy = 'Use a smaller dt, or scheme="exact"'
        warn_inaccurate(f"the coarse model's answer {words}. {remedy}")

    def estimate(self, run: Run, probes: Matrix | None) -> float:
        """The error of the traces at `probes`, or else of the last field."""
        self._warn_if_lost(run)
        other = self._richer or self._poorer
        if other is None:
            raise ValueError("the estimate needs a second model, but none fits within the limits")
        answers = []
        for dynamics in (self._own, other):
            q = dynamics.amplitudes(run)
            if probes is None:
                # With these weights, the plain norm of a field is that of L².
                roots = np.sqrt(self._problem.geometry.weights)
                answers.append(roots * dynamics.modes.field(q[-1]))
            else:
                answers.append(dynamics.modes.at(probes, q))
        return verdict.relative_error(answers[0], answers[1], run.times[-1])

    def _warn_if_lost(self, run: Run) -> None:
        """Warn if the space cannot hold the initial data."""
        modes = self._own.modes
        for name, given in run.starts.items():
            held = modes.field(modes.ritz(given))
            verdict.warn_if_lost(name, given, held, self._problem.mass.diagonal())

    @cached_property
    def _poorer(self) -> Dynamics | None:
        recipe = self._recipe.poorer()
        if recipe is None:
            return None
        is_tensor = self._recipe.method == "spline" and not self._problem.geometry.is_disc
        if is_tensor and self._is_named and not self._adaptations:
            # Our own splines can mimic the poorer ones, and that takes no work on the fine mesh.
            combinations = _mimics(self._recipe.cells, recipe.cells)
            return Dynamics(self._own.modes.within(combinations))
        return self._built(recipe, factor=0.75, keep_own=False)

    @cached_property
    def _richer(self) -> Dynamics | None:
        # A user's basis may well beat any splines, so they are added to it.
        return self._built(self._recipe.richer(), factor=2, keep_own=not self._is_named)

    def _is_affordable(self) -> bool:
        """Whether the richer model is small enough to be built unasked."""
        added = sum(adaptation.vectors for adaptation in self._adaptations)
        unknowns = self._recipe.richer().unknowns() + 2 * added
        most = _AFFORDABLE_IF_DAMPED if self._problem.is_damped else _AFFORDABLE
        return unknowns <= most

    def _built(self, recipe: Recipe, factor: float, keep_own: bool) -> Dynamics | None:
        """That space, with `factor` times the added vectors; None if it is past some limit."""
        adaptations = [a._replace(vectors=math.ceil(factor * a.vectors)) for a in self._adaptations]
        try:
            basis = recipe.basis(self._problem)
            if keep_own:
                own = self._own.modes.tiles.matrix
                basis = sp.hstack([basis, sp.csr_array(own)], format="csr")
            basis = enriched(self._problem, basis, adaptations)
            return Dynamics(Modes(self._problem, basis))
        except ValueError:
            return None

    def _remedy(self, run: Run) -> str:
        """The sentence of a warning that says what to try."""
        method = self._recipe.method
        mx, my = self._recipe.cells
        remedies = [f"more cells than ({mx}, {my})" if self._is_named else "a larger basis"]
        if self._adaptations:
            remedies.insert(0, "adapted_to with this source and more vectors")
        elif any(term.is_point for term in run.terms):
            remedies.append("adapted_to(source)")
        if method == "krylov":
            remedies.append("more blocks")
            remedies += self._other_frequency(run)
        elif method.startswith("plain") or method == "lfem":
            remedies.append('method="spline"')
        elif self._is_named:
            remedies.append('method="krylov" if the medium has slow regions')
        return "Use " + ", or ".join(remedies)

    def _other_frequency(self, run: Run) -> list[str]:
        """The frequency of the source, if the Krylov space is tuned far from it."""
        if not run.terms:
            return []
        end = run.times[-1]
        fastest = max(term.frequency(self._problem.geometry, end) for term in run.terms)
        omega = max(np.pi / end, fastest)
        if 1 / 1.5 < omega / self._recipe.frequency < 1.5:
            return []
        return [f"frequency={omega / (2 * np.pi):.2g}"]


def _mimics(cells: tuple[int, int], fewer: tuple[int, int]) -> Array:
    """The combinations of the splines on `cells` that are nearest to each spline on `fewer`."""
    fits = []
    for ours, theirs in zip(cells, fewer, strict=True):
        s = np.linspace(0, 1, 8 * ours + 1)
        our_values = bsplines(s, ours).toarray()
        their_values = bsplines(s, theirs).toarray()
        fits.append(np.linalg.lstsq(our_values, their_values)[0])
    along_x, along_y = fits
    return np.asarray(np.kron(along_y, along_x), float)
