"""Give the Severn, the Teme and the Avon their channels, and cut them into a terrain.

No cross-section is among the public files. Widths are ours, and each depth is the one at which
Manning's formula carries the bankfull flow.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter1d, label
from scipy.optimize import isotonic_regression
from scipy.spatial import KDTree

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.grid import Grid
from ..builder import Landscape
from ..rivers import River, chainage_along

SEVERN, TEME, AVON = range(3)
"""The order of the rivers, wherever all three are listed."""
MANNING = 0.038
OUTLET_SLOPE = 7e-5
"""Both from Hostache et al. (2018), section 4.4. No reach is taken to be flatter."""
SPACING = 25.0
"""Metres between the points of a river's line."""

_ABOVE_TEME, _ABOVE_AVON, _BELOW_AVON = (60.0, 420.0), (75.0, 340.0), (95.0, 460.0)
_TEME, _AVON = (30.0, 190.0), (40.0, 125.0)
"""Width (m) and bankfull flow (m3/s). The flows are those that CAMELS-GB gives for Bewdley, Saxons
Lode, Haw Bridge, Knightsford Bridge and Evesham."""
_LEAST_FALL = 2e-5
_MOUTH = 2_000.0
"""Metres over which a tributary's bed drops to the Severn's."""
_FLOOR, _CEILING = 3.0, (5.0, 3.5, 4.5)
"""Metres above the banks: the edge of the valley floor, and for each river a level that no
flood reaches."""
_MARGIN = 1_000.0
"""Metres from where the rivers enter and leave, in which the flood is artificial."""


class Line(NamedTuple):
    """Points `SPACING` apart along a river, and the altitude (m) of its surface at bankfull."""

    x: FloatArray
    y: FloatArray
    bankfull: FloatArray

    def nearest_to(self, x: float, y: float) -> int:
        return int(np.hypot(self.x - x, self.y - y).argmin())


def nearest_points(grid: Grid, x: FloatArray, y: FloatArray) -> tuple[FloatArray, IntArray]:
    """Return each pixel's distance (m) from some points on the grid, and the nearest one's number.

    Both are exact within five pixels of a point, and right to about a pixel further away.
    """
    number = np.full(grid.shape, -1)
    rows, columns = (grid.north - y) // grid.cell_size, (x - grid.west) // grid.cell_size
    number[rows.astype(int), columns.astype(int)] = np.arange(x.size)
    pixels, closest = distance_transform_edt(number < 0, return_indices=True)
    distance, nearest = pixels * grid.cell_size, number[tuple(closest)]
    near = np.nonzero(pixels <= 6)
    distance[near], nearest[near] = KDTree(np.c_[x, y]).query(
        np.c_[grid.x[near[1]], grid.y[near[0]]]
    )
    return distance, nearest


def cut_rivers(grid: Grid, height: FloatArray, lines: Sequence[Line]) -> Landscape:
    """Return a terrain with the three rivers in it. Only the channels' own pixels are changed."""
    mouths = [lines[SEVERN].nearest_to(line.x[-1], line.y[-1]) for line in lines]
    rivers = _rivers(lines, mouths)
    x, y, bankfull = np.hstack(lines)
    width, bed = np.hstack([(river.width, river.bed) for river in rivers])
    distance, nearest = nearest_points(grid, x, y)
    # A narrower cut would leave pixels that touch only at their corners.
    land = distance > np.maximum(width / 2, 0.71 * grid.cell_size)[nearest]
    height = np.where(land, height, np.minimum(bed[nearest], height))

    backwater = lines[SEVERN].bankfull[mouths] + _CEILING[SEVERN]
    ceiling = np.hstack(
        [
            np.maximum(line.bankfull + above, least)
            for line, above, least in zip(lines, _CEILING, backwater, strict=True)
        ]
    )[nearest]
    ends = [(line.x[0], line.y[0]) for line in lines] + [
        (rivers[SEVERN].x[-1], rivers[SEVERN].y[-1])
    ]
    excluded = _joined(height < ceiling, ~land) & np.any(
        [np.hypot(grid.x - east, grid.y[:, None] - north) < _MARGIN for east, north in ends], axis=0
    )
    floor = _joined(height < bankfull[nearest] + _FLOOR, ~land) & land & ~excluded
    return Landscape(
        grid,
        height.astype(np.float32),
        rivers[SEVERN],
        land=land,
        ceiling=ceiling,
        compartments=np.zeros(grid.shape, np.int8),
        zones=np.where(floor, _zones(lines, mouths)[nearest], 0).astype(np.int8),
        excluded=excluded,
        tributaries=(rivers[TEME], rivers[AVON]),
    )


def _rivers(lines: Sequence[Line], mouths: Sequence[int]) -> list[River]:
    reach = np.searchsorted(mouths[TEME:], np.arange(lines[SEVERN].x.size), side="right")
    sizes = np.array([_ABOVE_TEME, _ABOVE_AVON, _BELOW_AVON])[reach]
    severn = _sized(lines[SEVERN], *gaussian_filter1d(sizes.T, 300 / SPACING, mode="nearest"))
    rivers = [severn]
    for number, size in ((TEME, _TEME), (AVON, _AVON)):
        river = _sized(lines[number], *np.outer(size, np.ones(lines[number].x.size)))
        junction = severn.bed[mouths[number]]
        kept = np.minimum((river.chainage[-1] - river.chainage) / _MOUTH, 1)
        bed = junction + kept * np.maximum(river.bed - junction, _LEAST_FALL * _MOUTH)
        rivers.append(River(river.x, river.y, river.width, bed))
    return rivers


def _sized(line: Line, width: FloatArray, flow: FloatArray) -> River:
    """The river whose bed lies nearest to Manning's depth below its banks, and only ever falls."""
    chainage = chainage_along(line.x, line.y)
    slope = np.maximum(-np.gradient(line.bankfull, chainage), OUTLET_SLOPE)
    depth = np.ones(chainage.size)
    for _ in range(12):
        depth = (flow * MANNING / width / np.sqrt(slope)) ** 0.6 * (1 + 2 * depth / width) ** 0.4
    bed = falling(line.bankfull - depth, chainage, _LEAST_FALL)
    return River(line.x, line.y, width, gaussian_filter1d(bed, 500 / SPACING, mode="nearest"))


def falling(level: FloatArray, chainage: FloatArray, slope: float) -> FloatArray:
    """Return the profile nearest to `level` that falls everywhere by at least `slope`."""
    return isotonic_regression(level + slope * chainage, increasing=False).x - slope * chainage


def _zones(lines: Sequence[Line], mouths: Sequence[int]) -> IntArray:
    """The zone beside each point of the rivers.

    Zones 1 and 2 halve the Severn between its tributaries, 3 is the Avon, and 4 and 5 halve the
    Severn below it.
    """
    teme, avon, end = mouths[TEME], mouths[AVON], lines[SEVERN].x.size
    starts = [teme, (teme + avon) // 2, avon, (avon + end) // 2]
    severn = np.array([0, 1, 2, 4, 5])[np.searchsorted(starts, np.arange(end), side="right")]
    return np.r_[severn, np.full(lines[TEME].x.size, 0), np.full(lines[AVON].x.size, 3)]


def _joined(low: BoolArray, channel: BoolArray) -> BoolArray:
    parts, _ = label(low)
    return low & np.isin(parts, np.unique(parts[channel]))
