"""What a fine mesh gets wrong for a given wave. All of it is foreseen, with no time step taken."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._types import Sparse
from .._warnings import warn_inaccurate
from ..method.excitation import Excitation
from ..sources.terms import Load
from . import bounds
from .excitation import check_excitation, check_receivers, warn_if_stepped_over
from .resolution import Resolution
from .separation import impulses, separated_loads
from .travel_times import TravelTimes

if TYPE_CHECKING:
    from ..method.problem import Problem

_BINS = 256
_IF_STIFF = "Use effective_medium, which removes this error, or a Problem with more cells"


def check_mesh(
    problem: Problem,
    excitation: Excitation,
    probes: Sparse | None,
    dt: float,
    *,
    dispersion: bool = True,
    if_stiff: str | None = _IF_STIFF,
) -> None:
    """Warn of each fault of this mesh. dt = 0 stands for a solution that is exact in time.

    `dispersion` asks whether the cells resolve the wave. `if_stiff` is the remedy for a medium that
    the mesh makes too stiff, or None if that is not to be mentioned.
    """
    if probes is not None:
        check_receivers(problem, probes)
    loads = separated_loads(excitation)
    check_excitation(excitation, loads)
    if dt:
        warn_if_stepped_over(excitation, loads, dt)

    excess = problem.once(excess_stiffness_of)
    if excitation.end > 0 and (dispersion or excess > 0):
        receivers = np.empty(0, int)
        if dispersion and probes is not None:
            receivers = np.unique(probes.indices[probes.data > 0.1])
        resolution = Resolution(problem.once(_travel_times), excess, excitation, dt, receivers)
        packets = resolution.packets(loads)
        if dispersion:
            resolution.warn_if_coarse(packets)
        if if_stiff:
            resolution.warn_if_stiff(packets, if_stiff)

    # Between two rigid walls the wave is a plane one, which truly leaves a step behind.
    conditions = problem.conditions
    is_open = conditions.has("absorbing").any(axis=1).all()
    is_floating = conditions.dirichlet_nodes.size == 0 and not problem.pml
    if is_open and is_floating and excitation.end >= problem.crossing_time:
        _warn_of_offset(problem, excitation, loads)


def _travel_times(problem: Problem) -> TravelTimes:
    return TravelTimes(problem.conditions, problem.material)


def excess_stiffness_of(problem: Problem) -> float:
    """The logarithm of the factor by which the mesh makes the medium too stiff."""
    if problem.inherited:  # that of the averages, which is not what the coarse cells would suggest
        return problem.inherited.excess_stiffness()
    if problem.cells is None:
        return 0.0
    nx, ny = problem.cells
    a = problem.material.a.reshape(3, 2, ny, nx)
    return bounds.excess_stiffness(a, problem.geometry.sides / (nx, ny))


def _warn_of_offset(problem: Problem, excitation: Excitation, loads: list[Load]) -> None:
    """Warn if a pulse will leave u at a false level, as it can when no side keeps u at 0.

    Sum M u″ + C u′ + A u = b over all nodes. The term in A drops out, so ΣM u′ + ΣC u gains just
    the total impulse of the source. When the wave has left, u′ = 0, and u is that impulse over ΣC.
    In open space it would fade to 0.
    """
    history = np.zeros(_BINS)
    for load in loads:
        history += load.vector.sum() * impulses(load, _BINS, excitation.times)
    if np.abs(history[-_BINS // 8 :]).max() > 0.01 * np.abs(history).max():
        return  # the source is still on, so nothing has settled

    net = history.sum()
    gross = np.abs(history).sum()
    if "v0" in excitation.initial:
        momenta = problem.mass @ excitation.start("v0")
        net += momenta.sum()
        gross += np.abs(momenta).sum()
    if abs(net) > 0.1 * gross:
        level = net / problem.damping.sum()
        warn_inaccurate(
            f"the pulse does not add up to zero, so between absorbing sides u will settle at "
            f"{level:.3g}, where in open space it would fade. Use a source or a v0 whose "
            'integral is zero, such as sources.ricker, or boundary="matched"'
        )
