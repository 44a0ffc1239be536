"""The user's own per-cell numbers."""

from __future__ import annotations

from collections.abc import Iterator, MutableMapping

from numpy.typing import ArrayLike

from .. import _core
from ..base import inputs
from ..base.inputs import Floats
from .handle import Handle


class Fields(MutableMapping[str, Floats]):
    """`tissue.fields`: named arrays over cells, which daughters inherit and writers write.

    Arrays are read-only; assign a whole array, or one number for all cells.
    """

    __slots__ = ("_handle",)

    def __init__(self, handle: Handle) -> None:
        self._handle = handle

    def __getitem__(self, name: str) -> Floats:
        self._require(name)
        return self._handle.read(f"field {name}", lambda core: core.field(name))

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        if not isinstance(name, str):
            raise TypeError(f"a field's name must be a string, but is {name!r}")
        with self._handle.exclusive() as core:
            core.set_field(name, inputs.per_cell(f"fields[{name!r}]", values, core.n_cells()))

    def __delitem__(self, name: str) -> None:
        self._require(name)
        with self._handle.exclusive() as core:
            core.remove_field(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names())

    def __len__(self) -> int:
        return len(self._names())

    def __repr__(self) -> str:
        return f"<Fields {self._names()}>"

    def _names(self) -> list[str]:
        return self._handle.read("field_names", _core.Tissue.field_names)

    def _require(self, name: str) -> None:
        if name not in self._names():
            raise KeyError(f"there is no field {name!r}; this tissue has {self._names()}")
