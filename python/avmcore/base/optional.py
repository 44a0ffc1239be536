"""Importing what only some users need."""

import importlib
from typing import Any


def require(module: str, package: str) -> Any:
    """The module, or an ImportError with the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {package}; install it with: pip install {package}"
        ) from error
