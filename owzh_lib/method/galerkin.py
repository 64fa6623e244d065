"""The Galerkin projection onto a basis Ψ, and the modes that make it diagonal.

Put u = Ψc into M u″ + A u = b, and multiply by Ψᵀ. This leaves the small system

    ΨᵀMΨ c″ + ΨᵀAΨ c = Ψᵀb.

We solve the eigenproblem ΨᵀAΨ V = ΨᵀMΨ V Ω² once, with V scaled so that Vᵀ ΨᵀMΨ V = I. The columns
of ΨV are the modes, and the diagonal matrix Ω holds their frequencies. In u = ΨVq, the amplitude of
each mode then has an equation of its own:

    q″ + Ω²q = (ΨV)ᵀb.

The book writes q for our c, and η for our q. Here Ω is not the domain.
"""

import copy
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from scipy.linalg import eigh
from scipy.linalg.lapack import dpocon, dpotrf

from .. import _validate
from .._blocks import Tiles
from .._types import Array, Matrix
from ..mesh.geometry import scattered
from .problem import Problem

_DEPENDENT = 1e-10  # eigenvalues of the scaled mass matrix below this carry only round-off
_SAMPLE = 2000  # nodes at which fields are compared
_MOST_DAMPING = 1e8  # γ times the crossing time, at which round-off costs about 1 %


class Modes:
    """The vibration modes ΨV of a coarse space, orthonormal in the mass inner product.

    Attributes
    ----------
    tiles
        Ψ, stored so that products with it are quick. The plain matrix is `tiles.matrix`.
    mass, stiffness
        The small dense matrices ΨᵀMΨ and ΨᵀAΨ.
    vectors
        V, with a row for each function of the basis and a column for each mode.
    frequencies
        The diagonal of Ω, rising.
    """

    def __init__(self, problem: Problem, basis: Matrix) -> None:
        self.problem = problem
        self.tiles = Tiles(_checked(problem, basis))
        self.mass = self.tiles.weighted_square(problem.mass.diagonal())
        self.stiffness = self.tiles.sandwich(problem.stiffness)
        squares, vectors = _eigenpairs(self.stiffness, self.mass)
        self._set(squares, vectors)

    def _set(self, squares: Array, vectors: Array) -> None:
        """Keep V, and the frequencies that belong to the eigenvalues Ω²."""
        self.vectors = vectors
        self.frequencies: Array = np.sqrt(np.maximum(squares, 0))
        if self.problem.fixed.size == 0:
            # With no Dirichlet side a constant has frequency 0 exactly, where the eigensolver
            # leaves round-off. To find it, expand u = 1 in the modes. The squared amplitudes add up
            # to the total mass, and the constant mode has it all.
            masses = self.problem.mass.diagonal()
            is_constant = self.project(masses) ** 2 > (1 - 1e-9) * masses.sum()
            self.frequencies[is_constant] = 0

    def within(self, combinations: Array) -> "Modes":
        """The modes of the part of this space that the columns of Ψ · `combinations` span."""
        stiffness = combinations.T @ self.stiffness @ combinations
        mass = combinations.T @ self.mass @ combinations
        squares, vectors = _eigenpairs(stiffness, mass)
        part = copy.copy(self)  # it shares Ψ, and differs only in V and Ω
        part._set(squares, combinations @ vectors)
        return part

    def damping(self) -> Array:
        """(ΨV)ᵀ C ΨV: the fine damping matrix C, as it acts on the amplitudes of the modes."""
        projected = self.tiles.weighted_square(self.problem.damping.diagonal())
        return self.vectors.T @ projected @ self.vectors

    def field(self, amplitudes: Array) -> Array:
        """u = ΨVq: the fine nodal values of the modes with these amplitudes."""
        return self.tiles.times(self.vectors @ amplitudes)

    def project(self, load: Matrix) -> Array:
        """(ΨV)ᵀb: the force on each mode of a fine load b, or of each row of a sparse matrix."""
        if sp.issparse(load):
            return (load @ self.tiles.matrix) @ self.vectors
        return self.tiles.transposed_times(load) @ self.vectors

    def at(self, probes: Matrix | None, amplitudes: Array) -> Array:
        """u at some points, (times, points), from amplitudes (times, modes), with no field built.

        `probes` is the sparse matrix that takes nodal values to the points. None stands for a
        sample of the nodes, weighted so that its norm is like that of L².
        """
        rows = self._sampled_rows if probes is None else probes @ self.tiles.matrix
        coefficients = self.vectors @ amplitudes.T
        return (rows @ coefficients).T

    @cached_property
    def _sampled_rows(self) -> Matrix:
        """The rows of Ψ at scattered nodes, each times the root of that node's area."""
        geometry = self.problem.geometry
        nodes = scattered(geometry.size, _SAMPLE)
        return sp.diags_array(np.sqrt(geometry.weights[nodes])) @ self.tiles.matrix[nodes]

    def ritz(self, values: Array) -> Array:
        """The Ritz projection: the amplitudes that come closest in energy to a fine field u."""
        # A constant mode has no energy. It keeps the projection in mass, and so the mean of u.
        amplitudes = self.project(self.problem.mass @ values)

        # For all the others, Ω²q = (ΨV)ᵀAu.
        forces = self.project(self.problem.stiffness @ values)
        swings = self.frequencies > 0
        amplitudes[swings] = forces[swings] / self.frequencies[swings] ** 2
        return amplitudes


def _eigenpairs(stiffness: Array, mass: Array) -> tuple[Array, Array]:
    """Ω² and V in stiffness · V = mass · V Ω², less the basis's empty and dependent directions."""
    # Scale each function to the norm 1, so that a small one is not taken for a dependent one.
    norms = np.sqrt(mass.diagonal())
    scale = np.divide(1, norms, out=np.zeros_like(norms), where=norms > 0)[:, None]
    mass = scale * mass * scale.T
    stiffness = scale * stiffness * scale.T

    if _is_well_conditioned(mass):
        # The usual case. Both matrices are symmetric, and their transposes spare LAPACK a copy.
        squares, vectors = eigh(
            stiffness.T, mass.T, overwrite_a=True, overwrite_b=True, driver="gvd"
        )
        return squares, scale * vectors

    # Drop the combinations that have no mass, and make the rest orthonormal.
    values, vectors = eigh(mass, driver="evd")
    kept = values > _DEPENDENT * values[-1]
    frame = vectors[:, kept] / np.sqrt(values[kept])

    # In that frame the mass matrix is I, so an ordinary eigenproblem is left.
    squares, rotation = eigh(frame.T @ stiffness @ frame, driver="evd")
    return squares, scale * (frame @ rotation)


def _is_well_conditioned(mass: Array) -> bool:
    """Whether the mass matrix is far from singular, by LAPACK's estimate of its condition."""
    cholesky, failed = dpotrf(mass.T, lower=True)
    if failed:
        return False
    norm = np.abs(mass).sum(axis=0).max()
    inverse_condition, _ = dpocon(cholesky, norm, "L")
    return inverse_condition > 10 * _DEPENDENT


def require_room(problem: Problem, size: int, remedy: str = "use fewer coarse cells") -> None:
    """Refuse what a model of `size` unknowns could not do, before minutes are spent on it."""
    if problem.is_matched:
        raise ValueError(
            'a Galerkin model cannot have boundary="matched", whose layer lies outside its basis. '
            'Use boundary="absorbing", or else effective_medium, upscale or problem.solve'
        )
    _validate.unknown_limit(size, remedy)
    if problem.is_damped:
        # They fill a complex matrix with twice as many rows and columns.
        _validate.memory_limit("the damped modes", 2 * size, 4 * size, remedy)
        rate = problem.material.damping.max()
        limit = _MOST_DAMPING / problem.crossing_time
        if rate > limit:
            raise ValueError(
                f"the medium's damping reaches {rate:.3g}, so a coarse model would lose its slow "
                f"modes in round-off. Keep it below {limit:.3g}, and check that it is a rate in "
                "your units of time"
            )


def _checked(problem: Problem, basis: Matrix) -> Matrix:
    """The basis in double precision. One that does not suit the problem is refused."""
    if np.ndim(basis) != 2 or np.shape(basis)[0] != problem.geometry.size or np.iscomplexobj(basis):
        raise ValueError(
            f"basis must be a real matrix with one row for each of the {problem.geometry.size:,} "
            f"fine nodes, got shape {np.shape(basis)}"
        )
    require_room(problem, np.shape(basis)[1])

    if sp.issparse(basis):
        basis = sp.csr_array(basis, dtype=float)
        entries = basis.data
    else:
        basis = np.asarray(basis, float)
        entries = basis

    peak = np.maximum(entries.max(initial=0), -entries.min(initial=0))  # abs would copy them all
    if not 0 < peak < np.inf:
        raise ValueError("basis must be finite and not all zero")
    if problem.fixed.size:
        edge = abs(basis[problem.fixed]).max()
        if edge > 1e-8 * peak:
            raise ValueError(f"basis must vanish on the Dirichlet boundary, but reaches {edge:.3g}")
    return basis
