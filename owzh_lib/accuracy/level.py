"""The warning that a pulse leaves u at a false level, when no side holds it.

Sum M u″ + C u′ + A u = b over all nodes. The term in A drops out, so ΣM u′ + ΣC u gains just the
total impulse of the source. When the wave has left, u′ = 0, and u is that impulse over ΣC. In open
space it would fade to 0.
"""

import numpy as np

from .._types import Matrix
from .._warnings import warn_inaccurate
from ..method.excitation import Run

_BINS = 256


def warn_of_level(run: Run, mass: Matrix, dashpots: float) -> None:
    """Warn if the source has ended, and its total impulse is far from 0. `dashpots` is ΣC."""
    impulses = np.zeros(_BINS)
    for load in run.separated:
        impulses += load.vector.sum() * load.term.impulses(_BINS, run.times)
    if np.abs(impulses[-_BINS // 8 :]).max() > 0.01 * np.abs(impulses).max():
        return  # the source is still on, so nothing has settled

    net = impulses.sum()
    gross = np.abs(impulses).sum()
    if "v0" in run.starts:
        momenta = mass @ run.starts["v0"]
        net += momenta.sum()
        gross += np.abs(momenta).sum()
    if abs(net) > 0.1 * gross:
        warn_inaccurate(
            f"the pulse does not add up to zero, so between absorbing sides u will settle at "
            f"{net / dashpots:.3g}, where in open space it would fade. Use a source or a v0 whose "
            'integral is zero, such as sources.ricker, or boundary="matched"'
        )
