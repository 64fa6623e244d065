"""Krylov vectors added to a basis for the sake of one source."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from .. import _validate
from .._types import Matrix
from ..method.galerkin import require_room
from ..method.problem import Problem
from ..sources.source import Source, terms_of
from ..sources.terms import Term
from .krylov import krylov


class Adaptation(NamedTuple):
    """A source term that a model was enriched for, with the vectors' tuning and their number."""

    term: Term
    frequency: float
    vectors: int


def adaptations_for(
    problem: Problem, source: Source, vectors: int, frequency: float | None
) -> tuple[Adaptation, ...]:
    """One for each term, tuned to `frequency` or else to the term's own."""
    terms = terms_of(source)
    if not terms or any(term.is_general for term in terms):
        raise ValueError("adapted_to needs a source made of terms space(x, y) · time(t)")
    vectors = _validate.count("vectors", vectors)
    if frequency is None:
        return tuple(Adaptation(term, _main_frequency(problem, term), vectors) for term in terms)
    omega = 2 * np.pi * _validate.positive("frequency", frequency)
    return tuple(Adaptation(term, omega, vectors) for term in terms)


def _main_frequency(problem: Problem, term: Term) -> float:
    """Measured over two crossing times from the moment at which the signal starts."""
    span = 2 * problem.crossing_time
    start = term.span(np.inf)[0]
    measured = term.frequency(problem.geometry, start + span)
    return max(measured, np.pi / span)  # a steady signal counts as half a period


def enriched(problem: Problem, basis: Matrix, adaptations: Sequence[Adaptation]) -> Matrix:
    """The basis, followed by the vectors of each adaptation."""
    added = sum(adaptation.vectors for adaptation in adaptations)
    if added == 0:
        return basis
    size = basis.shape[1] + added
    require_room(problem, size, "use fewer vectors or coarse cells")
    dense = added if sp.issparse(basis) else size
    _validate.memory_limit("the adapted basis", problem.geometry.size, dense, "use fewer vectors")

    extra = [
        krylov(problem, term.load(problem.geometry), frequency, vectors)
        for term, frequency, vectors in adaptations
    ]
    if sp.issparse(basis):
        extra = [sp.csr_array(columns) for columns in extra]
        return sp.hstack([basis, *extra], format="csr")
    return np.hstack([basis, *extra])
