"""How the amplitudes of a space's modes move: q″ + D q′ + Ω²q = what they feel of the source."""

import numpy as np
import scipy.sparse as sp

from .. import _validate
from .._types import Array, Matrix
from ..stepping.damped import DampedModes
from ..stepping.exact import modal
from ..stepping.implicit import paper_scheme
from .excitation import Run
from .galerkin import Modes


class Dynamics:
    """All that is computed once, so that a source then costs little."""

    def __init__(self, modes: Modes) -> None:
        self.modes = modes
        problem = modes.problem
        self._damping = modes.damping() if problem.is_damped else None
        self._damped = None
        if self._damping is not None:
            # A constant has no energy to tell its height by, until a far too weak spring holds it.
            frequencies = np.maximum(modes.frequencies, 1e-6 / problem.crossing_time)
            self._damped = DampedModes(frequencies, self._damping)

    def amplitudes(self, run: Run, dt: float | None = None) -> Array:
        """At each output time: exactly, or by the paper's scheme if there is a step."""
        omega = self.modes.frequencies
        times = run.times
        remedy = "ask for fewer times"
        _validate.memory_limit("the complex amplitudes", times.size, 2 * omega.size, remedy)

        # The initial amplitudes, their velocities, and the source as the modes feel it.
        q0 = self._start(run, "u0")
        p0 = self._start(run, "v0")
        drives = [load.drive(self._project, omega.size, times[-1]) for load in run.loads]

        if dt is not None:  # the scheme is the same in any basis of the space
            mass = sp.eye_array(omega.size)
            stiffness = sp.diags_array(omega**2)
            return paper_scheme(mass, stiffness, drives, times, q0, p0, dt, damping=self._damping).u
        if self._damped is None:
            return modal(omega, drives, times, q0, p0).u
        return self._damped.solve(drives, times, q0, p0)

    def _start(self, run: Run, name: str) -> Array:
        """The amplitudes of u0 or v0, which are zero if it was not given."""
        if name not in run.starts:
            return np.zeros(self.modes.frequencies.size)
        return self.modes.ritz(run.starts[name])

    def _project(self, load: Matrix) -> Array:
        return self.modes.project(load).ravel()
