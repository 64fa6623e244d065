"""Localized orthogonal decomposition (Målqvist and Peterseim), the standard rival."""

from .spaces.lod import lod, quasi_interpolation

__all__ = ["lod", "quasi_interpolation"]
