"""`sweep`: from a grid to a table."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any

from ..base import inputs
from ..base.optional import require
from ..io.opening import PathLike
from ..running.progress import bar_class, is_wanted
from .cache import Cache
from .points import Grid, Point, digest, points_of
from .workers import Call, Failure, run_locally, run_on


def sweep(
    function: Callable[..., Mapping[str, Any]],
    grid: Grid,
    *,
    replicas: int = 1,
    executor: Any = None,
    cache: PathLike | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> Any:
    """Call `function(**point, seed=...)` at each point of `grid`, and return a pandas data frame.

    A row has the point, `replica`, `seed`, the dict that the function returned, and `error`, which
    is missing unless that point failed. A point's seed depends only on its values, its replica and
    `seed`.

    Args:
        grid: {name: values} for all combinations, or a list of dicts for just those points.
        executor: A `concurrent.futures` executor or a Dask client. By default, a process per core.
        cache: A folder in which finished points are kept, so that a stopped sweep resumes.
    """
    pandas = require("pandas", "pandas")
    if not callable(function):
        raise TypeError(f"function must be callable, but is {function!r}")
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise TypeError(f"executor must be an executor or a Dask client, but is {executor!r}")
    points = points_of(grid, inputs.integer("replicas", replicas, least=1), inputs.seed(seed))
    kept = None if cache is None else Cache(cache, function, points)
    results = kept.read() if kept else {}
    errors: dict[str, str] = {}

    pending = [point for point in points if point.name not in results]
    calls = [Call(function, point.parameters | {"seed": point.seed}) for point in pending]
    with (
        closing(run_locally(calls) if executor is None else run_on(executor, calls)) as outcomes,
        bar_class()(
            total=len(points), initial=len(results), unit="point", disable=not is_wanted(progress)
        ) as bar,
    ):
        for index, outcome in outcomes:
            point = pending[index]
            if error := _fault_in(outcome, point):
                errors[point.name] = error
            else:
                results[point.name] = dict(outcome)
                if kept:
                    kept.write(point, results[point.name])
            bar.update()

    if errors:
        warnings.warn(
            f"{len(errors)} of {len(points)} points failed; see the column 'error'. The first: "
            f"{next(iter(errors.values()))}",
            stacklevel=2,
        )
    table = pandas.DataFrame([point.columns() | results.get(point.name, {}) for point in points])
    table["error"] = pandas.Series([errors.get(point.name) for point in points], dtype=object)
    return table


def _fault_in(outcome: object, point: Point) -> str | None:
    if isinstance(outcome, Failure):
        return outcome.message
    if not isinstance(outcome, Mapping):
        return f"the function must return a dict, but returned {outcome!r:.60}"
    columns = point.columns() | {"error": None}
    for name in columns.keys() & outcome.keys():
        try:
            agrees = digest(outcome[name]) == digest(columns[name])
        except TypeError:
            agrees = False
        if not agrees:
            return f"the function returned {name!r}, which is already a column; rename it"
    return None
