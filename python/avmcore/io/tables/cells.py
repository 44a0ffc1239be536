"""Tables of cell centres, as imaging tools and spreadsheets save them."""

from __future__ import annotations

import itertools
import math
import re
from array import array
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ...base import inputs
from ...base.inputs import Floats
from ...tissue import Tissue
from ..opening import PathLike, open_text
from .parsing import (
    Row,
    bounded_lines,
    find_decimal,
    find_delimiter,
    has_more_lines,
    is_missing,
    looks_numeric,
    split,
    to_number,
)

Column = str | int

# Names in lower case, without units or punctuation. The second pattern is the second choice.
_AXIS_NAMES = [
    r"{a}|(pos|position|centroid|center|centre|coord){a}|{a}(pos|position|centroid|center|centre|coord|coordinate)"
    r"|.*locationcenter{a}|centroid{i}",
    r"{a}(m|um|px|pixels?|microns?|mm|nm)|.*areashapecenter{a}|axis{i}",
]
_FRAME_NAMES = [
    "frame",
    "framenumber",
    "frameid",
    "t",
    "time",
    "timepoint",
    "positiont",
    "imagenumber",
    "slice",
]
_SAMPLE_LINES = 500


def read_cells(
    path: PathLike,
    *,
    x: Column | None = None,
    y: Column | None = None,
    frame: float | None = None,
    mean_area: float | None = None,
    frame_column: Column | bool | None = None,
    skip_missing: bool = False,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Tissue:
    """Read a table of cell centres into a tissue, as `Tissue.from_points` makes it.

    Columns, delimiter, decimal mark and encoding are recognised; where the file leaves doubt, the
    error names the argument that settles it. Other numeric columns become `fields`.

    Args:
        x, y: The coordinate columns, by name or by number from 0.
        frame: The value in the frame column whose rows to take.
        mean_area: Rescale lengths to this mean cell area; the model's defaults suit π.
        frame_column: That column's name or number, or False if there is none.
        skip_missing: Leave out rows without a coordinate, which are otherwise an error.
        options: Go to `Tissue.from_points`.
    """
    frame = inputs.optional_number("frame", frame)
    if delimiter is not None and len(delimiter) != 1:
        raise ValueError(f"delimiter must be one character, but is {delimiter!r}")
    if decimal is not None:
        inputs.choice("decimal", decimal, {".": 0, ",": 0})
    lines: Any = []
    with open_text(path, encoding) as file:
        try:
            unread = bounded_lines(file)
            sample = list(itertools.islice(unread, _SAMPLE_LINES))
            rows = split(itertools.chain(sample, unread), delimiter or find_delimiter(sample))
            head = list(itertools.islice(rows, _SAMPLE_LINES))
            layout, first = _find_layout(head, x, y, frame_column)
            if layout.frame is None and has_more_lines(path, _core.most_cells + _SAMPLE_LINES):
                raise ValueError(f"it has more rows than the limit of {_core.most_cells} cells")
            mark = decimal or _decimal_of(head[first:], layout)
            chosen = _in_frame(itertools.chain(head[first:], rows), layout, frame, mark)
            columns, lines = _read_columns(chosen, layout, mark, skip_missing)
            centres = np.column_stack([columns.pop(layout.x), columns.pop(layout.y)])
            tissue = Tissue.from_points(centres, mean_area=mean_area, **options)
        except ValueError as error:
            text = re.sub(
                r"cell (\d+)",
                lambda m: f"{m[0]} (line {lines[int(m[1])]})" if lines else m[0],
                str(error),
            )
            raise ValueError(f"{path}: {text}") from None
    for number, values in columns.items():
        if (name := layout.names[number]) and not np.isnan(values).all():
            tissue.fields[f"{name} {number}" if name in tissue.fields else name] = values
    return tissue


class _Layout(NamedTuple):
    names: list[str]
    x: int
    y: int
    frame: int | None


def _plain(name: str) -> str:
    return re.sub(
        r"\(.*?\)|\[.*?\]|[^a-z0-9]", "", name[:200].lower().replace("µ", "u").replace("μ", "u")
    )


def _candidates(names: list[str], wanted: Column | None, axis: str) -> list[int]:
    if isinstance(wanted, str):
        exact = [i for i, name in enumerate(names) if name == wanted]
        return exact or [
            i for i, name in enumerate(names) if name.lower() == wanted.strip().lower()
        ]
    if wanted is not None:
        return [i for i in [inputs.integer(axis, wanted)] if i < len(names)]
    plain = [_plain(name) for name in names]
    for pattern in _AXIS_NAMES:
        # scikit-image and napari count rows first, so their axis 0 is y. With a third it is not.
        regex = pattern.format(
            a=axis, i="none" if {"centroid2", "axis2"} & set(plain) else "yx".index(axis)
        )
        if found := [i for i, name in enumerate(plain) if re.fullmatch(regex, name)]:
            return found
    return []


def _one_column(names: list[str], wanted: Column | None, argument: str) -> int:
    found = _candidates(names, wanted, argument)
    if len(found) == 1:
        return found[0]
    if found:
        choices = " and ".join(f"{names[i]!r} (number {i})" for i in found)
        raise ValueError(f"the columns {choices} could each be {argument}; choose with {argument}=")
    fault = (
        f"no column is recognised as {argument}"
        if wanted is None
        else f"there is no column {wanted!r}"
    )
    raise ValueError(f"{fault}; pass {argument}= one of {names[:50]}, or a number from 0")


def _is_data(cells: list[str]) -> bool:
    return sum(map(looks_numeric, cells)) >= 2 and not cells[0].startswith("#")


def _find_layout(
    head: list[Row], x: Column | None, y: Column | None, frame_column: Column | bool | None
) -> tuple[_Layout, int]:
    """The columns, and the first row of data."""
    if not any(_is_data(row.cells) for row in head):
        raise ValueError("it has no rows with two numbers; if it does, pass delimiter=")
    words = [x if isinstance(x, str) else None, y if isinstance(y, str) else None]
    for start, row in enumerate(head):
        names = [
            name.lstrip("# ") for name in (row.cells[1:] if row.cells[0] == "#" else row.cells)
        ]
        if _candidates(names, words[0], "x") and _candidates(names, words[1], "y"):
            first = start + 1
            break
    else:
        width = len(head[-1].cells)
        first = next(
            i
            for i, row in enumerate(head)
            if _is_data(row.cells) and (len(row.cells) == width or i == len(head) - 1)
        )
        above = head[first - 1].cells if first else []
        has_names = (
            len(above) == width and sum(map(bool, above)) > 1 and not any(map(looks_numeric, above))
        )
        names = above if has_names else [f"column {i}" for i in range(width)]
        if not has_names:
            if first and any(map(looks_numeric, above)) and len(above) == width:
                first -= 1  # a first row with a gap is no title
            numeric = [
                i
                for i in range(width)
                if any(looks_numeric(c) for r in head[first:] for c in r.cells[i : i + 1])
            ]
            if x is None and y is None and len(numeric) == 2:
                x, y = numeric
    columns = _one_column(names, x, "x"), _one_column(names, y, "y")
    if columns[0] == columns[1]:
        raise ValueError(f"x and y are the same column, {names[columns[0]]!r}")

    def is_more_header(cells: list[str]) -> bool:  # TrackMate's names and units
        coordinates = [cell for i in columns for cell in cells[i : i + 1] if cell != "-"]
        return not any(map(looks_numeric, cells)) and not any(map(is_missing, coordinates))

    while first < len(head) and is_more_header(head[first].cells):
        first += 1
    return _Layout(
        names, *columns, _frame_column(names, frame_column, columns, head[first:])
    ), first


def _frame_column(
    names: list[str], wanted: Column | bool | None, taken: tuple[int, int], rows: list[Row]
) -> int | None:
    if wanted is False:
        return None
    if wanted is not None:
        return _one_column(names, wanted, "frame_column")
    found = [
        i
        for key in _FRAME_NAMES
        for i, name in enumerate(names)
        if _plain(name) == key and i not in taken
    ]
    varying = [i for i in found if len({tuple(row.cells[i : i + 1]) for row in rows}) > 1]
    return next(iter(varying + found), None)


def _decimal_of(rows: list[Row], layout: _Layout) -> str:
    coordinates = [
        cell for row in rows for i in (layout.x, layout.y) for cell in row.cells[i : i + 1]
    ]
    marked = any("," in cell or "." in cell for cell in coordinates)
    mark = find_decimal(coordinates if marked else [cell for row in rows for cell in row.cells])
    if mark is None:
        raise ValueError(
            "its commas could be decimal marks or group thousands; pass decimal=',' or '.'"
        )
    return mark


def _in_frame(
    rows: Iterator[Row], layout: _Layout, frame: float | None, decimal: str
) -> Iterator[Row]:
    if layout.frame is None and frame is not None:
        raise ValueError(
            "frame is given, but no column is recognised as the frame; pass frame_column= one "
            f"of {layout.names[:50]}"
        )
    seen: dict[float | str, None] = {}
    for row in rows:
        if (
            row.cells[0].startswith("#")
            and not is_missing(row.cells[0])
            and not any(map(looks_numeric, row.cells[1:2]))
        ):
            continue
        width = len(layout.names)
        if any(row.cells[width:]) or len(row.cells) <= max(layout.x, layout.y, layout.frame or 0):
            raise ValueError(
                f"line {row.line} has {len(row.cells)} columns, but the table has {width}; "
                "mend that line, or pass delimiter="
            )
        if layout.frame is not None:
            cell = row.cells[layout.frame]
            number = to_number(cell, decimal)
            if is_missing(cell) and (frame is not None or any(seen)):
                raise ValueError(
                    f"line {row.line} has no {layout.names[layout.frame]!r}; mend it, or pass "
                    "frame_column="
                )
            value = cell if number is None or math.isnan(number) else number
            seen[value] = None
            if (frame is None and len(seen) > 1) or (frame is not None and value != frame):
                continue
        yield row
    if layout.frame is not None and (len(seen) > 1 if frame is None else frame not in seen):
        shown = [f"{v:g}" if isinstance(v, float) else v for v in seen]
        listed = ", ".join(shown if len(shown) <= 6 else [*shown[:4], "...", shown[-1]])
        raise ValueError(
            f"the column {layout.names[layout.frame]!r} holds {len(seen)} frames ({listed}); "
            "choose one of "
            "them with frame=, or pass frame_column=False if it is no frame number"
        )


def _read_columns(
    rows: Iterator[Row], layout: _Layout, decimal: str, skip_missing: bool
) -> tuple[dict[int, Floats], array[int]]:
    """The columns that hold only numbers and gaps, and each row's line."""
    columns = {number: array("d") for number in range(len(layout.names))}
    lines = array("q")
    for row in rows:
        values = {
            i: to_number(row.cells[i], decimal) if i < len(row.cells) else math.nan for i in columns
        }
        lacking = [
            i
            for i in (layout.x, layout.y)
            if not math.isfinite(math.nan if (v := values[i]) is None else v)
        ]
        if lacking and skip_missing:
            continue
        if lacking:
            cell = row.cells[lacking[0]]
            remedy = (
                "pass decimal="
                if looks_numeric(cell)
                else "pass skip_missing=True to leave out such rows"
            )
            raise ValueError(
                f"line {row.line}: {layout.names[lacking[0]]!r} is {cell!r}, not a coordinate; "
                f"{remedy}"
            )
        for number, value in values.items():
            if value is None:
                del columns[number]
            else:
                columns[number].append(value)
        lines.append(row.line)
        if len(lines) > _core.most_cells:
            raise ValueError(f"it has more rows than the limit of {_core.most_cells} cells")
    return {number: np.array(values) for number, values in columns.items()}, lines
