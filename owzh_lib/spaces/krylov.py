"""Spaces spanned by the medium's repeated response to a load.

Let A and M be the fine stiffness and mass matrices, and ω a frequency. The response to a load b is
Bb, with B = (A + ω²M)⁻¹. Its inertia MBb is the next load, and so on. This gives the Krylov space

    span {Bb, (BM)Bb, (BM)²Bb, …}.

One factorization serves every step. Each new vector is made orthonormal to those before it.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import _validate
from .._linear import block, factorize
from .._progress import progress
from .._types import Array, Cells, Matrix
from ..method import splines
from ..method.problem import Problem
from ..method.spaces import spline_count


def krylov(problem: Problem, load: ArrayLike, frequency: float, vectors: int) -> Array:
    """A mass-orthonormal basis of Bb, (BM)Bb, (BM)²Bb, … with B = (A + ω²M)⁻¹.

    `load` is b and `frequency` is the angular frequency ω. Fewer than `vectors` columns come back
    if the sequence runs out of new directions.

    With damping, B = (A + ωC + ω²M)⁻¹, and the vectors span the derivatives of Bb in ω, as those
    above do without it.
    """
    vectors = _validate.count("vectors", vectors)
    _validate.unknown_limit(vectors, "use fewer vectors")
    held = vectors * (3 if problem.is_damped else 1)
    _validate.memory_limit("the Krylov vectors", problem.geometry.size, held, "use fewer vectors")
    column = problem.nodal_columns("load", np.asarray(load)[..., None])
    frequency = _validate.positive("frequency", frequency)
    return _sequence(problem, column, frequency, vectors)


def block_krylov(problem: Problem, cells: Cells, frequency: float, blocks: int) -> Array:
    """The same from all the plain splines as loads, so that it serves every smooth source."""
    size = spline_count(cells) * blocks
    remedy = "use fewer cells or blocks"
    _validate.unknown_limit(size, remedy)
    held = size * (3 if problem.is_damped else 1)
    _validate.memory_limit("the dense Krylov basis", problem.geometry.size, held, remedy)
    loads = problem.geometry.weights[:, None] * source_splines(problem, cells).toarray()
    return _sequence(problem, loads, frequency, blocks)


def source_splines(problem: Problem, cells: Cells) -> Matrix:
    """Splines in x with no weight: a source need not vanish on the boundary."""
    geometry = problem.geometry
    return splines.tensor_bsplines(geometry.to_unit_square(geometry.nodes), cells)


def _sequence(problem: Problem, forces: Array, frequency: float, blocks: int) -> Array:
    """An orthonormal basis of the first `blocks` responses to the columns of `forces`."""
    masses = problem.mass.diagonal()[:, None]
    room = blocks * forces.shape[1]
    respond = response(problem, frequency)
    found = _Orthonormal(masses, room)

    # With damping the sequence is one of states (ωu, u′), under (ω − the first-order system)⁻¹.
    # That takes (ωu, v) to (ωw, ωw − u), where w is the response to (C + ωM) u + M v.
    states = _Orthonormal(np.vstack([masses, masses]), room) if problem.is_damped else None
    drag = problem.damping.diagonal()[:, None] + frequency * masses
    u = np.zeros(1)

    for _ in progress(range(blocks), "Krylov vectors"):
        new = respond(forces)
        forces = masses * found.add(new)
        if states is not None:
            state = states.add(np.vstack([frequency * new, frequency * new - u]))
            scaled, v = np.split(state, 2)
            u = scaled / frequency
            forces = drag * u + masses * v
        if not forces.size:  # no new direction was found
            break
    return found.columns()


class _Orthonormal:
    """A growing set of columns, orthonormal in the inner product with these weights."""

    def __init__(self, weights: Array, room: int) -> None:
        self._weights = weights
        self._rows = np.empty((room, weights.size))  # each column is kept as a row
        self._count = 0

    def add(self, columns: Array) -> Array:
        """Keep and return what is new in these columns."""
        known = self._rows[: self._count]
        lengths = np.sqrt((self._weights * columns**2).sum(axis=0))
        new = columns[:, lengths > 0] / lengths[lengths > 0]
        for _ in range(2):  # one pass of Gram–Schmidt leaves round-off that the next would grow
            new -= known.T @ (known @ (self._weights * new))
            # Make the rest orthonormal among themselves, and drop what has vanished.
            squares, axes = np.linalg.eigh(new.T @ (self._weights * new))
            kept = squares > max(1e-20, 1e-14 * squares.max(initial=0))
            new = new @ (axes[:, kept] / np.sqrt(squares[kept]))
        self._rows[self._count : self._count + new.shape[1]] = new.T
        self._count += new.shape[1]
        return new

    def columns(self) -> Array:
        return self._rows[: self._count].T


def response(problem: Problem, frequency: float) -> Callable[[Array], Array]:
    """The map b ↦ (A + ωC + ω²M)⁻¹b under the problem's boundary condition."""
    matrix = problem.stiffness + frequency * problem.damping + frequency**2 * problem.mass
    solve = factorize(block(matrix, problem.free))

    def respond(load: Array) -> Array:
        result = np.zeros(load.shape)
        result[problem.free] = solve(load[problem.free])
        return result

    return respond
