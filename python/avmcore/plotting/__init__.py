"""Pictures and films. Matplotlib is imported when one is made."""

from .animation import animate
from .picture import plot

__all__ = ["animate", "plot"]
