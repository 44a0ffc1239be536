"""Running the tissue part of SAMoS's configuration language, by translating it to Python."""

from .script import Script
from .translate import translate

__all__ = ["Script", "translate"]
