"""Running a function over a grid of parameters."""

from .run import sweep

__all__ = ["sweep"]
