"""What files declare beside their numbers: missing values, a scale, and named axes."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _validate
from .._types import Array
from .limit import as_floats

# Of two axes, the one earlier in this list runs across the grid. None is any other name.
_AXES = (
    r"[ni]?x|lon(gitude)?|east(ing)?|dist(ance)?|offset|lateral|position|midpoint",
    None,
    r"[ni]?y|lat(itude)?|north(ing)?",
    r"[ni]?z|depth|elev(ation)?|height|alt(itude)?|t|time|twt",
)


class Stored(NamedTuple):
    """An array in the file's order, with its `axes` and its columns' names if the file has them."""

    values: Any
    axes: str | None = None
    names: Sequence[str] = ()


def physical(stored: Any, missing: Iterable[float], scale: float = 1, offset: float = 0) -> Array:
    """stored · scale + offset, and NaN wherever one of the `missing` values is stored."""
    values = as_floats(stored)
    is_missing = np.zeros(stored.shape, bool)
    for mark in missing:
        with np.errstate(over="ignore"):  # a mark written in decimals is rounded as the data were
            is_missing |= stored == (stored.dtype.type(mark) if stored.dtype.kind == "f" else mark)
    with np.errstate(over="ignore"):  # only a mark is that large
        values = np.asarray(values * scale + offset)
    values[is_missing] = np.nan
    return values


def _rank(name: str) -> int:
    name = re.sub(r"(two.?way|travel)[\W_]*", "", name.strip().lower())  # kinds of time
    word = re.split(r"[^a-z\d]", name)[0]
    for rank, pattern in enumerate(_AXES):
        if pattern and re.fullmatch(pattern, word):
            return rank
    return _AXES.index(None)


def is_axis(name: str) -> bool:
    return _AXES[_rank(name)] is not None


def axes_named(first: str, second: str) -> str | None:
    """The `axes` of an array whose dimensions have these names, or None if they do not tell."""
    if _rank(first) == _rank(second):
        return None
    return "xy" if _rank(first) < _rank(second) else "yx"


def evenly_spaced(line: Array) -> bool:
    """Whether the steps are equal and not zero, up to the rounding of printed coordinates."""
    with np.errstate(all="ignore"):
        steps = np.diff(line)
        return bool((np.abs(steps - steps.mean()) < 0.05 * np.abs(steps.mean())).all())


def warn_if_uneven(name: str, coordinates: Array) -> None:
    if len(coordinates) > 2 and not evenly_spaced(coordinates):
        _validate.warn(
            f"the file's {name} coordinates are not evenly spaced, but a Medium's cells are; "
            "interpolate the grid to even steps"
        )


def one_of(names: Collection[str], key: Any) -> str:
    """The name that `key` gives, or with no key the only name."""
    if key in names or (key is None and len(names) == 1):
        return key or next(iter(names))
    if not names:
        raise ValueError("the file holds no array of numbers")
    found = f"holds {len(names)} arrays" if key is None else f"has no array {key!r}"
    raise ValueError(f"the file {found}; choose one of {sorted(names)} with key=")
