"""A cheap answer, judged by the same answer from a poorer model and from a richer one.

The poorer model costs less than the answer did. If it agrees, all is well. Only if it does not is
the richer one asked, and the distance from that is the estimate of the error.
"""

from collections.abc import Callable

import numpy as np

from .._types import Array, Indices
from .._warnings import warn_inaccurate

TOO_LARGE = 0.1  # the estimated error from which an answer warns

_MOST_TIMES = 16


def doubt_about(
    answer: Array,
    poorer: Callable[[], Array | None],
    richer: Callable[[], Array | None],
    screen: float,
    seen: float = 1.0,
) -> tuple[float, str] | None:
    """The estimated error and the words for it, or None if the answer can be trusted.

    `poorer` and `richer` give their own answers, or None where there is no such model. `screen` is
    the distance from the poorer one that clears the answer. `seen` is the share of the error that
    the distance from the richer one is expected to show.
    """
    cheap = _within_limits(poorer)
    if cheap is not None and distance(cheap, answer) <= screen:
        return None

    better = _within_limits(richer)
    if better is not None:
        error = distance(answer, better)
        words = f"is about {min(error, 1):.0%} off, to judge by a richer model"
    elif cheap is not None:
        error = distance(cheap, answer)
        words = f"may be {min(error, 1):.0%} off, to judge by a poorer model"
    else:  # silence would say that the answer had passed
        error = 1.0
        words = "may be far off, since there is no second model to check it against"
    return (error, words) if error > seen * TOO_LARGE else None


def _within_limits(answer: Callable[[], Array | None]) -> Array | None:
    """A check that would pass a limit of size must not cost the user the answer."""
    try:
        return answer()
    except ValueError:
        return None


def warn_if_lost(name: str, given: Array, held: Array, masses: Array) -> None:
    """Ripples in u0 or v0 may be too fine for all three models. But at t = 0 we know the truth."""
    roots = np.sqrt(masses)
    lost = distance(roots * held, roots * given)
    # What is lost swings quickly, so it counts in u only part of the time, and less if it is in v0.
    allowance = 2 if name == "u0" else 5
    if lost > allowance * TOO_LARGE:
        warn_inaccurate(
            f"the coarse cells cannot hold {name}, which is {min(lost, 1):.0%} off from the start. "
            f"Use more cells, or a smoother {name}"
        )


def distance(found: Array, reference: Array) -> float:
    """The relative L² distance. It is 0 between two waves that are both zero."""
    miss = np.linalg.norm(found - reference)
    size = np.linalg.norm(reference)
    if size == 0:
        return float(miss > 0)
    return float(miss / size)


def relative_error(found: Array, reference: Array, end: float) -> float:
    """The same, for a user who has asked for the number."""
    if not reference.any():
        raise ValueError(f"the wave is zero at t = {end:g}: no relative error exists")
    return distance(found, reference)


def some_times(count: int) -> Indices:
    """The output times at which fields are compared: a few, evenly spread up to the last."""
    stride = int(np.ceil(count / _MOST_TIMES))
    from_the_last = np.arange(count - 1, -1, -stride)
    return from_the_last[::-1]
