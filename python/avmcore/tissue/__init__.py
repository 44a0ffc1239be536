"""The tissue: its cells, their arrays and fields, and ways to make one."""

from .tissue import Tissue

__all__ = ["Tissue"]
