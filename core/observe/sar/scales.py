"""Tell dB from power and amplitude, and VV from VH, by what land, water and speckle look like."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...arrays import FloatArray
from .physics import is_crossed
from .scene import DECIBELS

DB, POWER, AMPLITUDE = SCALES = ("db", "power", "amplitude")
_LAND = {False: (-8.8, 1.6), True: (-15.3, 1.8)}
_DARK = {False: (-17.0, 4.5), True: (-25.0, 3.0)}
"""The mean and deviation (dB) of the upper quartile of a scene that has vegetated land, and of one
of water or desert, by whether the polarisation is crossed.
"""
_DARK_SCENES = 0.25
_SPECKLE = 2.2
"""The deviation (dB) of speckle in Sentinel-1's 4.4 looks."""
_BRIGHTEST_SCENE = 3.0
_CLOSE = np.log(5)
_RUN = 4
"""Pixels along a row beyond which speckle is independent."""


class Reading(NamedTuple):
    """How to read a file's numbers. `offset` (dB) is 0 unless they are not calibrated.

    `rival` is another scale that would be nearly as likely, if there is one.
    """

    scale: str
    polarisations: tuple[str, ...]
    offset: float = 0.0
    rival: str = ""

    def decibels(self, values: FloatArray) -> FloatArray:
        """Return backscatter in dB. A power below 0, left by removing noise, is very dark."""
        if self.scale != DB:
            factor = 10 if self.scale == POWER else 20
            values = factor * np.log10(np.maximum(values, np.float32(1e-30)))
        return values + np.float32(self.offset)


def _level_and_speckle(decibels: FloatArray) -> tuple[FloatArray, float]:
    """Each band's upper quartile once speckle is averaged down, and the speckle's deviation."""
    pixels = decibels[:, np.isfinite(decibels).all(axis=0)]
    pixels = np.maximum(pixels, 3 * DECIBELS[0])
    if pixels.shape[1] < 16 * _RUN:
        return np.quantile(pixels, 0.75, axis=1), _SPECKLE
    runs = pixels[:, : pixels.shape[1] // (4 * _RUN) * 4 * _RUN].reshape(len(pixels), -1, 4 * _RUN)
    speckle = np.median(np.abs(runs[..., _RUN:] - runs[..., :-_RUN])) / (0.6745 * np.sqrt(2))
    return np.quantile(runs.mean(axis=2), 0.75, axis=1), max(float(speckle), 0.3)


def _speckle_fit(speckle: float) -> float:
    """A log-likelihood with long tails, since people filter and multi-look their images."""
    return -2 * np.log1p((np.log(speckle / _SPECKLE) / 0.8) ** 2)


def _level_fit(levels: FloatArray, polarisations: Sequence[str]) -> float:
    fits = []
    for share, kind in ((1 - _DARK_SCENES, _LAND), (_DARK_SCENES, _DARK)):
        mean, spread = np.array([kind[is_crossed(name)] for name in polarisations]).T
        fits.append(np.log(share) - np.sum(0.5 * ((levels - mean) / spread) ** 2 + np.log(spread)))
    return float(np.logaddexp(*fits))


def detect(sample: FloatArray, scale: str | None, polarisations: Sequence[str] | None) -> Reading:
    """Return the likeliest reading of a sample (band, row, column), given what is already known."""
    finite = sample[np.isfinite(sample)]
    if scale is None and np.quantile(finite, 0.1) < -1:
        scale = DB
    looks = {
        name: _level_and_speckle(Reading(name, ()).decibels(sample))
        for name in ([scale] if scale else SCALES)
    }
    levels = looks[scale or POWER][0]
    if polarisations:
        namings = [tuple(polarisations)]
    elif len(sample) == 2:
        namings = [("VV", "VH") if levels[0] >= levels[1] else ("VH", "VV")]
    else:
        namings = [("VV",), ("VH",)]
    if levels.max() > _BRIGHTEST_SCENE:
        scale = max(looks, key=lambda name: _speckle_fit(looks[name][1]))
        usual = np.mean([_LAND[is_crossed(name)][0] for name in namings[0]])
        return Reading(scale, namings[0], float(usual - looks[scale][0].mean()))

    def likelihood(reading: Reading) -> float:
        levels, speckle = looks[reading.scale]
        # Reading amplitude stretches each level twofold. Power is commoner, and so is a lone VV.
        stretch = (len(levels) - 1) * np.log(2) * (reading.scale == AMPLITUDE)
        rarity = np.log(2) * (reading.polarisations == ("VH",))
        return _level_fit(levels, reading.polarisations) + _speckle_fit(speckle) + stretch - rarity

    choices = product([scale] if scale else (POWER, AMPLITUDE), namings)
    best, *others = sorted((Reading(*choice) for choice in choices), key=likelihood, reverse=True)
    close = (other.scale for other in others if likelihood(other) > likelihood(best) - _CLOSE)
    return best._replace(rival=next((name for name in close if name != best.scale), ""))
