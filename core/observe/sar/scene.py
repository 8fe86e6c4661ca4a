"""A radar scene, speckle-filtered and held at one byte a pixel.

A byte is a level of backscatter, in steps far finer than speckle. Every mapper can then be a table
of levels, and a whole Sentinel-1 scene fits in memory.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray

STEP = 0.2
DECIBELS = -45.0 + STEP * np.arange(256)
"""The backscatter of each level."""
BRIGHTEST, UNSEEN = 251, 255
SPECKLE_WINDOW, WINDOWS = 5, range(1, 16, 2)
"""The usual side of the speckle filter, in pixels, and those allowed."""
_STRIP_PIXELS = 2**19


def strips(shape: tuple[int, ...]) -> Iterator[slice]:
    """Yield runs of rows that are small enough to work on in floating point."""
    height = max(_STRIP_PIXELS // shape[1], 32)
    return (slice(top, min(top + height, shape[0])) for top in range(0, shape[0], height))


def with_margin(rows: slice, margin: int, height: int) -> tuple[slice, slice]:
    """Return a strip widened by `margin` rows, and where the strip lies within that."""
    top = max(rows.start - margin, 0)
    return slice(top, min(rows.stop + margin, height)), slice(rows.start - top, rows.stop - top)


def levels_of(decibels: FloatArray) -> IntArray:
    """Return the nearest levels of finite values."""
    levels = (decibels - np.float32(DECIBELS[0] - STEP / 2)) * np.float32(1 / STEP)
    return np.clip(levels, 0, BRIGHTEST, out=levels).astype(np.uint8)


def median(levels: IntArray, window: int) -> IntArray:
    """Return each pixel's median over the seen pixels of its square. It keeps a shore sharp.

    The median is found bit by bit, by counting the neighbours below a guess: on bytes that is far
    quicker than sorting.
    """
    rows, columns = levels.shape
    padded = np.pad(levels, window // 2, constant_values=UNSEEN)
    shifted = [padded[i : i + rows, j : j + columns] for i in range(window) for j in range(window)]

    def count_below(guess: IntArray | int) -> IntArray:
        count = np.zeros_like(levels)
        for neighbour in shifted:
            count += (neighbour < guess).view(np.uint8)
        return count

    half, found = count_below(UNSEEN) // 2, np.zeros_like(levels)
    for bit in (128, 64, 32, 16, 8, 4, 2, 1):
        found |= (count_below(found | bit) <= half).view(np.uint8) * bit
    found[levels == UNSEEN] = UNSEEN
    return found


def _filtered(decibels: FloatArray, window: int) -> IntArray:
    seen = np.isfinite(decibels).all(axis=0)
    if seen.all():
        levels = levels_of(decibels)
    else:
        levels = np.where(seen, levels_of(np.where(seen, decibels, 0)), np.uint8(UNSEEN))
    return levels if window == 1 else np.array([median(band, window) for band in levels])


@dataclass(frozen=True, eq=False)
class Scene:
    """`levels` is (band, row, column), with a band for each of one or two `polarisations`."""

    levels: IntArray
    polarisations: tuple[str, ...]

    @classmethod
    def read(
        cls,
        rows_of: Callable[[slice], FloatArray],
        shape: tuple[int, int],
        polarisations: Sequence[str],
        *,
        window: int = SPECKLE_WINDOW,
    ) -> Scene:
        """Build a scene strip by strip. `rows_of` gives dB (band, row, column), NaN if unseen."""
        levels = np.empty((len(polarisations), *shape), np.uint8)
        for rows in strips(shape):
            wider, within = with_margin(rows, window // 2, shape[0])
            levels[:, rows] = _filtered(rows_of(wider), window)[:, within]
        return cls(levels, tuple(polarisations))

    @classmethod
    def of(
        cls, decibels: FloatArray, polarisations: Sequence[str], *, window: int = SPECKLE_WINDOW
    ) -> Scene:
        """Build a scene from dB (band, row, column)."""
        values = np.asarray(decibels, np.float32)
        shape = values.shape[1], values.shape[2]
        return cls.read(lambda rows: values[:, rows], shape, polarisations, window=window)

    @property
    def shape(self) -> tuple[int, int]:
        return self.levels.shape[1], self.levels.shape[2]

    @property
    def seen(self) -> BoolArray:
        return self.levels[0] != UNSEEN

    def only(self, polarisations: Sequence[str]) -> Scene:
        """Return the scene with these bands, in this order."""
        if tuple(polarisations) == self.polarisations:
            return self
        bands = [self.polarisations.index(name) for name in polarisations]
        return Scene(self.levels[bands], tuple(polarisations))

    def codes(self, rows: slice) -> IntArray:
        """Return each pixel's flat index in a table that has an axis of 256 levels a band."""
        codes = self.levels[0, rows].astype(np.uint16)
        for band in self.levels[1:]:
            codes <<= 8
            codes |= band[rows]
        return codes

    def look_up(self, table: np.ndarray, unseen: float) -> np.ndarray:
        """Return the map of each pixel's entry in such a table."""
        entries = table.flatten()
        entries[-1] = unseen
        mapped = np.empty(self.shape, table.dtype)
        for rows in strips(self.shape):
            entries.take(self.codes(rows), out=mapped[rows], mode="clip")
        return mapped

    def histogram(self, where: BoolArray | None = None) -> FloatArray:
        """Return such a table of counts, of the seen pixels or of those among them `where`."""
        counts = np.zeros(256 ** len(self.levels))
        for rows in strips(self.shape):
            codes = self.codes(rows).ravel() if where is None else self.codes(rows)[where[rows]]
            counts += np.bincount(codes, minlength=counts.size)
        counts[-1] = 0
        return counts.reshape((256,) * len(self.levels))
