"""The cures that warnings name. Each can be typed as it stands, and is "" if it cannot be had."""

from collections.abc import Iterable

from .. import limits
from ..media.medium import fitting


def use(*cures: str) -> str:
    """The last sentence of a warning."""
    named = [cure for cure in cures if cure]
    if not named:
        return "Use a longer wave, since the cells that would do are past limits.MAX_NODES"
    return "Use " + ", or ".join(named)


def with_cells(words: str, counts: Iterable[float], pixels: tuple[int, int] = (1, 1)) -> str:
    """The `words`, with at least so many cells in place of each {}. They fit the `pixels`."""
    nx, ny = fitting(counts, pixels)
    if (nx + 1) * (ny + 1) > limits.MAX_NODES:
        return ""
    return words.replace("{}", f"({nx}, {ny})")
