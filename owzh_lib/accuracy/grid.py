"""The checks of an effective medium: the same wave on half the cells a side, and on twice."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np

from .._types import Array, Initial
from .._warnings import warn_inaccurate
from ..method.excitation import Excitation
from ..sources.source import Source
from . import comparison
from .excitation import check_excitation
from .resolution import GOOD_ENOUGH
from .separation import separated_loads

if TYPE_CHECKING:
    from ..effective.fine import FineMedium
    from ..effective.pullback import Pullback
    from ..effective.result import Upscaled
    from ..method.solution import Solution

# The distance from the grid of half the cells that clears an answer. At second order that grid
# has four times the error.
_TOLERANCE = 0.12
_SEEN = 0.75  # of the error, from the grid of twice the cells, which still has a quarter of it
_POINTS = 4000


class GridChecks(comparison.Comparison["Upscaled"]):
    """`cells` are those that the user asked for. `rebuild` makes the medium on others."""

    def __init__(
        self,
        fine: FineMedium,
        cells: tuple[int, int],
        halved: Callable[[], Upscaled | None],
        rebuild: Callable[[tuple[int, int]], Upscaled] | None,
    ) -> None:
        self._fine = fine
        self._cells = cells
        self._halved = halved
        self._rebuild = rebuild

        # The points at which fields are compared fill the domain evenly, and follow no grid.
        steps = np.arange(_POINTS) + 0.5
        within = np.column_stack([steps / _POINTS, steps * 0.6180339887 % 1])
        x0, x1, y0, y1 = fine.extent
        self.points: Array = (x0, y0) + within * (x1 - x0, y1 - y0)

    def build_poorer(self) -> Upscaled | None:
        return self._halved()

    def build_richer(self) -> Upscaled | None:
        mx, my = self._cells
        return self._rebuild((2 * mx, 2 * my)) if self._rebuild else None

    def check_transfer(self, fine: Excitation, initial: dict[str, Array], back: Pullback) -> None:
        """Check an excitation on the fine mesh, and what the grid keeps of its `initial` data."""
        check_excitation(fine, separated_loads(fine))
        for name, values in initial.items():
            masses = self._fine.problem.mass.diagonal()
            comparison.warn_if_lost(name, fine.start(name), back.field(values), masses)

    def check_fields(self, wave: Solution, source: Source | None, u0: Initial, v0: Initial) -> None:
        few = comparison.some_times(wave.times.size)
        traces = wave.at(self.points)[few]
        self.check_traces(traces, source, wave.times[few], self.points, u0, v0)

    def check_traces(self, traces: Array, *arguments: Any) -> None:
        """Warn if the other grids' `record`, with these arguments, is far from these traces."""
        record = methodcaller("record", *arguments, check=False)
        error, words = self.suspected_error(traces, record, _TOLERANCE)
        if error <= _SEEN * comparison.TOO_LARGE:
            return
        # The error falls like the square of the cells' size, once the grid holds the wave at all.
        finer = np.sqrt(error / GOOD_ENOUGH)
        mx, my = self._cells
        wanted = tuple(count if count == 1 else math.ceil(finer * count) for count in (mx, my))
        advice = self._fine.advice
        warn_inaccurate(
            f"the answer on {mx} × {my} cells {words}. Give {advice.call} more of them, "
            f"cells={wanted} or so, or use {advice.otherwise}"
        )
