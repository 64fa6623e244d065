"""The checks of accuracy."""
