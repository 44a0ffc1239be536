"""The user's own numbers for cells and junctions."""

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
    _kind = "field"

    def __init__(self, handle: Handle) -> None:
        self._handle = handle

    def __getitem__(self, name: str) -> Floats:
        self._require(name)
        return self._handle.read(f"{self._kind} {name}", lambda core: self._get(core, name))

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        if not isinstance(name, str):
            raise TypeError(f"a field's name must be a string, but is {name!r}")
        with self._handle.exclusive() as core:
            self._set(core, name, values)

    def __delitem__(self, name: str) -> None:
        self._require(name)
        with self._handle.exclusive() as core:
            self._remove(core, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names())

    def __len__(self) -> int:
        return len(self._names())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._names()}>"

    def _names(self) -> list[str]:
        return self._handle.read("field_names", _core.Tissue.field_names)

    def _require(self, name: str) -> None:
        if name not in self._names():
            raise KeyError(f"there is no {self._kind} {name!r}; this tissue has {self._names()}")

    def _get(self, core: _core.Tissue, name: str) -> Floats:
        return core.field(name)

    def _set(self, core: _core.Tissue, name: str, values: ArrayLike) -> None:
        core.set_field(name, inputs.per_cell(f"fields[{name!r}]", values, core.n_cells()))

    def _remove(self, core: _core.Tissue, name: str) -> None:
        core.remove_field(name)


class JunctionFields(Fields):
    """`tissue.junction_fields`: named arrays in the order of `tissue.junctions`.

    A value stays with its pair of cells. A new junction starts at 0, or at the `initial` of the
    field's `JunctionRate`.
    """

    __slots__ = ()
    _kind = "junction field"

    def _names(self) -> list[str]:
        return self._handle.read("junction_field_names", _core.Tissue.junction_field_names)

    def _get(self, core: _core.Tissue, name: str) -> Floats:
        return core.junction_field(name)

    def _set(self, core: _core.Tissue, name: str, values: ArrayLike) -> None:
        array = inputs.floats(f"junction_fields[{name!r}]", values)
        if array.ndim > 1:
            raise ValueError(
                f"junction_fields[{name!r}] must be one value, or one per junction, but has the "
                f"shape {array.shape}"
            )
        core.set_junction_field(name, array.ravel())

    def _remove(self, core: _core.Tissue, name: str) -> None:
        core.remove_junction_field(name)
