"""Lay the model's coarse water surface onto the fine terrain, keeping only connected water."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import FloatArray, IntArray
from ..compiling import compiled
from ..domain import WET_DEPTH


@compiled()
def _lowest_pixels(
    height: FloatArray, compartments: IntArray, cell_compartments: IntArray, factor: int
) -> IntArray:
    """For each cell, the flat index of its lowest pixel on its own side of any dyke, or -1."""
    lowest = np.full(cell_compartments.shape, -1, np.int64)
    least = np.full(cell_compartments.shape, np.inf)
    for row in range(cell_compartments.shape[0] * factor):
        for column in range(cell_compartments.shape[1] * factor):
            i, j = row // factor, column // factor
            same_side = compartments[row, column] == cell_compartments[i, j]
            if same_side and height[row, column] < least[i, j]:
                least[i, j], lowest[i, j] = height[row, column], row * height.shape[1] + column
    return lowest


@compiled()
def _flood(
    level: FloatArray,
    cell_compartments: IntArray,
    seeds: IntArray,
    height: FloatArray,
    compartments: IntArray,
    factor: int,
) -> tuple[IntArray, FloatArray]:
    """Spread from the seeds over pixels that lie below the surface. Dry cells have a NaN level."""
    rows, columns = height.shape
    seen = np.zeros(rows * columns, np.bool_)
    waiting = np.empty(rows * columns, np.int64)
    pixels, depths = np.empty(rows * columns, np.int64), np.empty(rows * columns, np.float32)
    count = found = 0
    for seed in seeds:
        seen[seed], waiting[count] = True, seed
        count += 1
    while count:
        count -= 1
        pixel = waiting[count]
        row, column = pixel // columns, pixel % columns
        down, across = (row + 0.5) / factor - 0.5, (column + 0.5) / factor - 0.5
        top, left = math.floor(down), math.floor(across)
        surface = total = 0.0
        for i in range(max(top, 0), min(top + 2, level.shape[0])):
            for j in range(max(left, 0), min(left + 2, level.shape[1])):
                if cell_compartments[i, j] == compartments[row, column] and not np.isnan(
                    level[i, j]
                ):
                    weight = (1 - abs(down - i)) * (1 - abs(across - j))
                    surface += weight * level[i, j]
                    total += weight
        depth = surface / total - height[row, column]
        if not depth > WET_DEPTH:
            continue
        pixels[found], depths[found] = pixel, depth
        found += 1
        for inside, neighbour in (
            (row > 0, pixel - columns),
            (row < rows - 1, pixel + columns),
            (column > 0, pixel - 1),
            (column < columns - 1, pixel + 1),
        ):
            if inside and not seen[neighbour]:
                seen[neighbour], waiting[count] = True, neighbour
                count += 1
    return pixels[:found].copy(), depths[:found].copy()


class Projector:
    """Turns depths in the model's cells into depths on the terrain's pixels.

    A pixel's level is interpolated between the wet cells around it that lie in its compartment.
    It floods if it is joined, through flooded pixels, to the lowest pixel of a wet cell.
    `bed` and `cell_compartments` are on the model's grid; cells are those where `bed` is finite.
    """

    def __init__(
        self,
        bed: FloatArray,
        cell_compartments: IntArray,
        height: FloatArray,
        compartments: IntArray,
    ) -> None:
        self._cells = np.flatnonzero(np.isfinite(bed))
        self._bed = bed.ravel()[self._cells]
        self._cell_compartments = np.array(cell_compartments, np.int8, order="C")
        self._height = np.array(height, np.float32, order="C")
        self._compartments = np.array(compartments, np.int8, order="C")
        self._factor = height.shape[0] // bed.shape[0]
        self._seeds = _lowest_pixels(
            self._height, self._compartments, self._cell_compartments, self._factor
        ).ravel()[self._cells]

    def flooded(self, cell_depth: FloatArray) -> tuple[IntArray, FloatArray]:
        """Return the flat indices of the wet pixels, and their depths."""
        wet = cell_depth > WET_DEPTH
        level = np.full(self._cell_compartments.shape, np.nan)
        level.flat[self._cells[wet]] = self._bed[wet] + cell_depth[wet]
        seeds = self._seeds[wet & (self._seeds >= 0)]
        return _flood(
            level, self._cell_compartments, seeds, self._height, self._compartments, self._factor
        )

    def depth(self, cell_depth: FloatArray) -> FloatArray:
        """Return the map of depth (m), which is 0 where dry."""
        pixels, depths = self.flooded(cell_depth)
        depth = np.zeros(self._height.shape, np.float32)
        depth.ravel()[pixels] = depths
        return depth

    def chance(self, member_depth: FloatArray, weights: FloatArray) -> FloatArray:
        """Return the map of the wet members' total weight; `member_depth` is (member, cell)."""
        chance = np.zeros(self._height.size)
        for cell_depth, weight in zip(member_depth, weights, strict=True):
            if weight > 1e-7:
                chance[self.flooded(cell_depth)[0]] += weight
        return np.minimum(chance, 1).astype(np.float32).reshape(self._height.shape)
