"""Split a scene into ever smaller tiles, and keep those that hold both water and land.

This is the hierarchical split-based approach, as in Hostache et al. (2018), section 2.1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import BoolArray, FloatArray, IntArray
from .scene import DECIBELS, STEP

SMALLEST = 32
"""The side of the smallest tile, in pixels."""
_ASHMAN, _BHATTACHARYYA, _SMALLER_CLASS = 2.0, 0.99, 0.1
_FEWEST_PIXELS = 200
_MERGED = 4
"""Levels to a bin of a tile's histogram. The last bin is that of the unseen pixels."""
_BINS = 256 // _MERGED
_CENTRES = DECIBELS.reshape(_BINS, _MERGED).mean(axis=1)[:-1].astype(np.float32)
_BATCH = 2048


class Tile(NamedTuple):
    """A square of pixels, which may overhang the scene's last row and column."""

    row: int
    column: int
    size: int


class Classes(NamedTuple):
    """Two Gaussians. Each array is (..., class), with the darker class first."""

    share: FloatArray
    mean: FloatArray
    spread: FloatArray

    @property
    def ashman(self) -> FloatArray:
        """Ashman's D: the distance between the means, in pooled standard deviations."""
        return (self.mean[..., 1] - self.mean[..., 0]) / np.sqrt(np.mean(self.spread**2, axis=-1))

    def straddle(self, divide: FloatArray | float) -> BoolArray:
        return (self.mean[..., 0] < divide) & (self.mean[..., 1] > divide)

    def curves(self, centres: FloatArray) -> FloatArray:
        """Return each class's share of each evenly spaced bin, as (..., class, bin)."""
        height = self.share * (centres[1] - centres[0]) / (self.spread * (2 * np.pi) ** 0.5)
        distance = (centres - self.mean[..., None]) / self.spread[..., None]
        return height[..., None] * np.exp(-0.5 * np.minimum(distance**2, 100))


def fit_classes(shares: FloatArray, centres: FloatArray, *, rounds: int = 8) -> Classes:
    """Fit two Gaussians to histograms (..., bin) that sum to 1.

    Expectation-maximisation starts from Otsu's threshold.
    """
    below, moment = shares.cumsum(axis=-1), (shares * centres).cumsum(axis=-1)
    between = (moment[..., -1:] * below - moment) ** 2 / np.maximum(below * (1 - below), 1e-4)
    dark = np.arange(centres.size) <= between.argmax(axis=-1)[..., None]
    classes = _moments(np.stack([dark, ~dark], axis=-2) * shares[..., None, :], centres)
    for _ in range(rounds):
        curves = classes.curves(centres)
        classes = _moments(curves * (shares / curves.sum(axis=-2))[..., None, :], centres)
    return classes


def _moments(members: FloatArray, centres: FloatArray) -> Classes:
    share = np.maximum(members.sum(axis=-1), 1e-9)
    mean = members @ centres / share
    narrowest = max(centres[1] - centres[0], STEP) / 2
    variance = np.maximum(members @ centres**2 / share - mean**2, narrowest**2)
    return Classes(share, mean, np.sqrt(variance))


def _hold_water_and_land(counts: IntArray, divide: float) -> BoolArray:
    """Test histograms (tile, bin): are they bimodal, with a class on either side of `divide`?"""
    total = counts.sum(axis=1)
    shares = (counts / np.maximum(total, 1)[:, None]).astype(np.float32)
    dark = shares[:, divide > _CENTRES].sum(axis=1)
    passed = (total >= _FEWEST_PIXELS) & (np.minimum(dark, 1 - dark) >= _SMALLER_CLASS / 2)
    candidates = np.flatnonzero(passed)
    for start in range(0, candidates.size, _BATCH):
        batch = candidates[start : start + _BATCH]
        classes = fit_classes(shares[batch], _CENTRES)
        overlap = np.sqrt(classes.curves(_CENTRES).sum(axis=1) * shares[batch]).sum(axis=1)
        passed[batch] = (
            (classes.ashman >= _ASHMAN)
            & (overlap >= _BHATTACHARYYA)
            & (classes.share.min(axis=1) >= _SMALLER_CLASS)
            & classes.straddle(divide)
        )
    return passed


def _pyramid(levels: IntArray) -> list[IntArray]:
    """The histograms (row, column, bin) of the smallest tiles, then of each larger size."""
    first_bin = np.arange(levels.shape[1]) // SMALLEST * _BINS
    keys = (
        first_bin + levels[top : top + SMALLEST] // _MERGED
        for top in range(0, len(levels), SMALLEST)
    )
    counts = np.array([np.bincount(key.ravel(), minlength=first_bin[-1] + _BINS) for key in keys])
    pyramid = [counts.reshape(len(counts), -1, _BINS)[..., :-1]]
    while max(pyramid[-1].shape[:2]) > 1:
        larger = pyramid[-1]
        for axis in (0, 1):
            larger = np.add.reduceat(larger, np.arange(0, larger.shape[axis], 2), axis)
        pyramid.append(larger)
    return pyramid


def _enlarged(mask: BoolArray, factor: int, shape: tuple[int, ...]) -> BoolArray:
    return mask.repeat(factor, axis=1)[:, : shape[1]].repeat(factor, axis=0)[: shape[0]]


def bimodal_tiles(levels: IntArray, divide: float) -> tuple[tuple[Tile, ...], BoolArray]:
    """Return the largest tiles of one band that hold water and land, and their pixels."""
    tiles: list[Tile] = []
    taken = np.zeros((1, 1), bool)
    for power, counts in reversed(list(enumerate(_pyramid(levels)))):
        taken, size = _enlarged(taken, 2, counts.shape), SMALLEST * 2**power
        places = np.argwhere(~taken)[_hold_water_and_land(counts[~taken], divide)]
        taken[places[:, 0], places[:, 1]] = True
        tiles += [Tile(row * size, column * size, size) for row, column in places.tolist()]
    return tuple(tiles), _enlarged(taken, SMALLEST, levels.shape)
