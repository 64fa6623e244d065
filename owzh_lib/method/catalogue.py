"""The named methods, and the settings that turn one into a basis."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _validate
from .._types import Cells, Matrix
from ..spaces.krylov import block_krylov
from ..spaces.lod import lod
from ..spaces.pum import pum
from ..spaces.smoothed import smoothed
from .galerkin import Modes, require_room
from .problem import Problem
from .spaces import lfem, linear, spline, spline_count

BLOCKS = 5


def _plain_spline(problem: Problem, cells: Cells) -> Matrix:
    """Splines in x, with no F."""
    return spline(problem, cells, problem.geometry.nodes)


def _plain_linear(problem: Problem, cells: Cells) -> Matrix:
    """Hat functions in x, with no F."""
    return linear(problem, cells, problem.geometry.nodes)


_SPACES: dict[str, Callable[[Problem, Cells], Matrix]] = {
    "spline": spline,
    "linear": linear,
    "lfem": lfem,
    "plain-spline": _plain_spline,
    "plain-linear": _plain_linear,
    "smoothed": smoothed,
    "lod": lod,
    "pum": pum,
}


class Recipe(NamedTuple):
    """A named space. `frequency`, an angular one, and `blocks` belong to the Krylov space."""

    method: str
    cells: tuple[int, int]
    frequency: float = 0.0
    blocks: int = 0

    @classmethod
    def checked(cls, method: str, cells: Cells, frequency: float | None, blocks: int) -> "Recipe":
        """The recipe for the arguments of `homogenize`, or an error that says what is wrong."""
        _validate.choice("method", method, [*_SPACES, "krylov"])
        cells = _validate.cell_counts(cells)
        if method != "krylov":
            if frequency is not None or blocks != BLOCKS:
                raise ValueError(f'frequency and blocks go with method="krylov", got {method!r}')
            return cls(method, cells)
        if frequency is None:
            raise ValueError(
                'method="krylov" needs a frequency: that of your sources, in cycles per unit of '
                "time, or 1/(2T) for a steady source up to the time T"
            )
        omega = 2 * np.pi * _validate.positive("frequency", frequency)
        return cls(method, cells, omega, _validate.count("blocks", blocks))

    @classmethod
    def like(cls, modes: Modes) -> "Recipe":
        """Splines that stand in for a user's basis, of which only the size is known."""
        sides = modes.problem.geometry.sides
        per_length = np.sqrt(modes.frequencies.size / sides.prod())
        mx, my = np.ceil(per_length * sides).astype(int) + 1
        return cls("spline", (int(mx), int(my)))

    def poorer(self) -> "Recipe | None":
        """Three quarters of the cells and the blocks, or None if there are none to spare."""
        mx, my = (max(3 * count // 4, 1) for count in self.cells)
        if self.method == "krylov":
            blocks = max(3 * self.blocks // 4, 1)
            poorer = self._replace(cells=(mx, my), blocks=blocks)
            return None if poorer == self else poorer
        if (mx, my) == self.cells:
            return None
        # A space without the global F can stall, and would then agree with its own kind.
        return Recipe("smoothed" if self.method == "smoothed" else "spline", (mx, my))

    def richer(self) -> "Recipe":
        """A space that should be clearly better, for most methods with twice the cells a side."""
        mx, my = self.cells
        if self.method == "krylov":  # it may lack loads or blocks, so it gets more of both
            cells = (math.ceil(1.5 * mx), math.ceil(1.5 * my))
            return self._replace(cells=cells, blocks=math.ceil(1.5 * self.blocks))
        method = "smoothed" if self.method in ("smoothed", "lod") else "spline"
        return Recipe(method, (2 * mx, 2 * my))

    def unknowns(self) -> int:
        """How many there will be, at least on a rectangle."""
        mx, my = self.cells
        if self.method in ("spline", "plain-spline", "smoothed", "krylov"):
            return spline_count(self.cells) * max(self.blocks, 1)
        inner_vertices = (mx - 1) * (my - 1)
        return 3 * inner_vertices if self.method == "pum" else inner_vertices

    def basis(self, problem: Problem) -> Matrix:
        """The matrix Ψ of this space on the problem's mesh."""
        if self.method == "krylov":
            require_room(problem, self.unknowns(), "use fewer cells or blocks")
            return block_krylov(problem, self.cells, self.frequency, self.blocks)
        require_room(problem, self.unknowns())
        return _SPACES[self.method](problem, self.cells)
