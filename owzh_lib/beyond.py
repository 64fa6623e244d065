"""Coarse spaces that go past the paper. Like the paper's, each is a matrix of fine columns."""

from .spaces.krylov import krylov
from .spaces.pum import pum
from .spaces.smoothed import smoothed

__all__ = ["krylov", "pum", "smoothed"]
