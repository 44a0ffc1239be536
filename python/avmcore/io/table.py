"""Splitting a text table into rows and numbers, whatever its dialect."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_NUMBER = re.compile(r"[+-]?(\d[\d.,' ]*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_ODD_CHARACTERS = str.maketrans(
    {"\u2212": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\ufeff": "", "\x1a": "", "\0": ""}
)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?"),
}
_NO_VALUE = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}


class Row(NamedTuple):
    line: int
    cells: list[str]


def looks_numeric(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return cell.lower() in _NO_VALUE


def to_number(cell: str, decimal: str) -> float | None:
    """None if it is no number with this decimal mark; NaN if it is missing."""
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(f"[^-+0-9{decimal}]", "", cell)
    elif "_" in cell or (decimal == "," and "." in cell):
        return None
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return math.nan if is_missing(cell) else None


def split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """The rows that hold anything. The delimiter " " stands for any run of spaces and tabs."""
    clean = (
        line if line.isascii() and "\x1a" not in line else line.translate(_ODD_CHARACTERS)
        for line in lines
    )
    if delimiter == " ":
        clean = (line.replace("\t", " ").strip() for line in clean)
    reader = csv.reader(clean, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells):
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise ValueError(f"line {reader.line_num}: {error}") from None


def find_delimiter(sample: list[str]) -> str:
    """Tabs, semicolons and bars are never part of a number, so they win if they part any."""

    def score(delimiter: str) -> float:
        rows = [row.cells for row in split(sample, delimiter)]
        counts = [sum(looks_numeric(cell) and " " not in cell for cell in cells) for cells in rows]
        shares = [
            count / len(cells) for count, cells in zip(counts, rows, strict=True) if count >= 2
        ]
        return (
            (sum(shares) if delimiter in ", " else 10 * len(shares))
            if 4 * len(shares) >= len(rows) - 20
            else 0
        )

    return max(",\t;| ", key=score)


def find_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark that these numbers show; None if it could as well group thousands."""
    numbers = [cell for cell in cells if looks_numeric(cell)]
    fitting = [mark for mark in ".," if all(to_number(cell, mark) is not None for cell in numbers)]
    marked = [cell for cell in numbers if "." in cell or "," in cell]
    if len(fitting) == 1:
        return fitting[0]
    if not marked or not fitting:
        return (
            ","
            if sum("," in cell for cell in marked) > sum("." in cell for cell in marked)
            else "."
        )
    mark = "," if "," in marked[0] else "."
    return mark if mark == "." or 2 * len(marked) > len(numbers) else None
