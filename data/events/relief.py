"""Operations on relief that the valleys share: smooth it, trace a river in it, or invent it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import (
    distance_transform_edt,
    gaussian_filter,
    gaussian_filter1d,
    minimum_filter,
    zoom,
)
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.domain import Cell
from ...core.grid import Grid
from ..rivers import chainage_along

_TRENCH = 3.0
"""Metres. Ground this far above the river is all alike, so a bluff does not repel its line."""
_DETOUR = 2_000.0
"""Metres by which a river may stray outside the rectangle between two places on it."""


def without_terraces(height: FloatArray, step: float) -> FloatArray:
    """Smooth heights that were rounded to `step` metres, moving none by more than half of it.

    Terraces become slopes, while banks and bluffs stay sharp.
    """
    smooth = height
    for _ in range(6):
        smooth = gaussian_filter(smooth, 0.8, mode="nearest")
        smooth = np.clip(smooth, height - step / 2, height + step / 2)
    return smooth


def trace_river(
    grid: Grid, height: FloatArray, source: Cell, mouth: Cell, *, spacing: float
) -> tuple[FloatArray, FloatArray]:
    """Return x and y, about `spacing` metres apart, along the lowest way from source to mouth.

    A step costs e times more for each metre of altitude, so no meander is worth cutting off.
    """
    rows, columns = _lowest_way(height, source, mouth, rise=1.0)
    return _evenly_spaced(grid, rows, columns, spacing)


def trace_river_through(
    grid: Grid, height: FloatArray, places: Sequence[Cell], *, spacing: float, rise: float
) -> tuple[FloatArray, FloatArray]:
    """Return a line like `trace_river`'s, for terrain that shows the valley but not the channel.

    It passes through `places`, and a step costs e times more for each `rise` metres of altitude.
    """
    legs, margin = [], round(_DETOUR / grid.cell_size)
    for ends in map(np.array, pairwise(places)):
        corner = np.maximum(ends.min(axis=0) - margin, 0)
        window = height[tuple(map(slice, corner, ends.max(axis=0) + margin + 1))]
        source, mouth = map(tuple, ends - corner)
        legs.append(np.transpose(_lowest_way(window, source, mouth, rise))[1:] + corner)
    rows, columns = np.vstack([places[0], *legs]).T
    return _evenly_spaced(grid, rows, columns, spacing)


def _lowest_way(height: FloatArray, source: Cell, mouth: Cell, rise: float) -> tuple[IntArray, ...]:
    rounded = gaussian_filter(np.minimum(height, minimum_filter(height, 5) + _TRENCH), 0.8)
    return _cheapest_path(np.exp(np.minimum((rounded - rounded[source]) / rise, 50)), source, mouth)


def _evenly_spaced(
    grid: Grid, rows: IntArray, columns: IntArray, spacing: float
) -> tuple[FloatArray, FloatArray]:
    x, y = (gaussian_filter1d(v, 1.5, mode="nearest") for v in (grid.x[columns], grid.y[rows]))
    return respaced(x, y, spacing)


def respaced(x: FloatArray, y: FloatArray, spacing: float) -> tuple[FloatArray, FloatArray]:
    """Return the same line, with its points evenly spaced about `spacing` metres apart."""
    travelled = chainage_along(x, y)
    even = np.linspace(0, travelled[-1], round(travelled[-1] / spacing) + 1)
    return np.interp(even, travelled, x), np.interp(even, travelled, y)


def _cheapest_path(cost: FloatArray, source: Cell, mouth: Cell) -> tuple[IntArray, ...]:
    """Return the rows and columns of the path; each pixel is joined to its eight neighbours."""
    number = np.arange(cost.size, dtype=np.int32).reshape(cost.shape)
    links = (
        (number[:, :-1], number[:, 1:], 1.0),
        (number[:-1], number[1:], 1.0),
        (number[:-1, :-1], number[1:, 1:], np.sqrt(2)),
        (number[:-1, 1:], number[1:, :-1], np.sqrt(2)),
    )
    first = np.concatenate([here.ravel() for here, _, _ in links])
    second = np.concatenate([there.ravel() for _, there, _ in links])
    length = np.concatenate([np.full(here.size, length) for here, _, length in links])
    price = length * (cost.flat[first] + cost.flat[second])
    graph = coo_array((price, (first, second)), shape=(cost.size, cost.size))
    # From the mouth, the smallest prices are added first and are not lost to rounding.
    _, onward = dijkstra(graph, directed=False, indices=number[mouth], return_predecessors=True)
    path = [number[source]]
    while path[-1] != number[mouth]:
        path.append(onward[path[-1]])
    return np.unravel_index(path, cost.shape)


def noise(grid: Grid, generator: np.random.Generator, metres: float) -> FloatArray:
    """Smooth noise of variance 1, with features about `metres` across."""
    step = max(int(metres / grid.cell_size / 6), 1)
    coarse = generator.standard_normal((grid.rows // step + 2, grid.columns // step + 2))
    smooth = gaussian_filter(coarse, metres / grid.cell_size / step / 3)
    field = zoom(smooth, step, order=2)[: grid.rows, : grid.columns]
    return (field - field.mean()) / field.std()


def distance_from_streams(
    grid: Grid, generator: np.random.Generator, mouths: Sequence[tuple[float, float, float, int]]
) -> FloatArray:
    """Grow branching side valleys; return each pixel's distance (m) to one.

    Each mouth is x, y, a heading (radians from east) and a length in steps of 40 m.
    """
    streams, growing = np.zeros(grid.shape, bool), list(mouths)
    while growing:
        x, y, heading, steps = growing.pop()
        headings = heading + gaussian_filter1d(generator.normal(0, 1.7, steps), 7)
        xs, ys = x + 40 * np.cos(headings).cumsum(), y + 40 * np.sin(headings).cumsum()
        streams |= stamp(grid, xs, ys)
        for number, at in enumerate(
            range(int(steps * 0.25), steps - 10, 30 if steps > 100 else 18)
        ):
            if steps > 30:
                turn = (-1) ** number * generator.uniform(0.6, 1.1)
                growing.append(
                    (
                        xs[at],
                        ys[at],
                        headings[at] + turn,
                        int(min(steps, 120) * generator.uniform(0.2, 0.42)),
                    )
                )
    return gaussian_filter(distance_transform_edt(~streams), 2.2) * grid.cell_size


def stamp(grid: Grid, x: FloatArray, y: FloatArray) -> BoolArray:
    """Mark the pixels that hold these points."""
    rows, columns = (grid.north - y) // grid.cell_size, (x - grid.west) // grid.cell_size
    inside = (rows >= 0) & (rows < grid.rows) & (columns >= 0) & (columns < grid.columns)
    marked = np.zeros(grid.shape, bool)
    marked[rows[inside].astype(int), columns[inside].astype(int)] = True
    return marked


def smooth_step(value: FloatArray) -> FloatArray:
    """Rise smoothly from 0 to 1 as `value` does."""
    value = np.clip(value, 0, 1)
    return value * value * (3 - 2 * value)
