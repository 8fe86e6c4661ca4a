"""Prepare surveyed terrain: undo its rounding, and find the river in it."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d, minimum_filter
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import FloatArray, IntArray
from ...core.domain import Cell
from ...core.grid import Grid

_TRENCH = 3.0
"""Metres. Ground this far above the river is all alike, so a bluff does not repel its line."""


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
    rounded = gaussian_filter(np.minimum(height, minimum_filter(height, 5) + _TRENCH), 0.8)
    rows, columns = _cheapest_path(np.exp(np.minimum(rounded - rounded[source], 50)), source, mouth)
    x, y = (gaussian_filter1d(v, 1.5, mode="nearest") for v in (grid.x[columns], grid.y[rows]))
    travelled = np.r_[0.0, np.hypot(np.diff(x), np.diff(y)).cumsum()]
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
