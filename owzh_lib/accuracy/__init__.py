"""The checks of accuracy. A solver calls them unless ``check=False``, and they only ever warn.

- `mesh.py` foresees the errors of a fine mesh, from its dispersion and its excess of stiffness.
- `excitation.py` asks whether the nodes and the time steps see the source and the initial data.
- `model.py` and `grid.py` compare a coarse answer with a poorer and a richer one.

The solvers import this folder, so here their classes are named in annotations alone.
"""

from .bounds import excess_stiffness
from .excitation import check_motion, check_receivers
from .grid import GridChecks
from .mesh import check_mesh, excess_stiffness_of
from .model import ModelChecks

__all__ = [
    "GridChecks",
    "ModelChecks",
    "check_mesh",
    "check_motion",
    "check_receivers",
    "excess_stiffness",
    "excess_stiffness_of",
]
