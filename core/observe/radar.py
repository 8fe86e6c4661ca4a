"""Synthetic radar images of a twin's true flood, and the flood-probability maps made of them."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.special import expit

from ..arrays import BoolArray, FloatArray

_WATER_DB, _LAND_DB = -20.0, -10.0
"""Mean backscatter of open water and of fields, typical of C-band VV."""
_SMOOTH_GROUND = 0.01
"""The share of the land, such as tarmac and bare soil, that is as dark as water."""
_PATCH_METRES = 100.0


class Radar:
    """A radar over one landscape, whose woods, towns and smooth ground stay put between images."""

    def __init__(
        self,
        shape: tuple[int, int],
        pixel_size: float,
        *,
        looks: float,
        hidden_water: float,
        generator: np.random.Generator,
    ) -> None:
        cover = gaussian_filter(generator.standard_normal(shape), _PATCH_METRES / pixel_size)
        smooth, hiding = np.quantile(cover, [_SMOOTH_GROUND, 1 - hidden_water])
        self._smooth, self._hiding = cover < smooth, cover > hiding
        self._looks = looks

    def flood_probability(self, wet: BoolArray, generator: np.random.Generator) -> FloatArray:
        """Image a flood through gamma speckle, and return each pixel's chance of being water.

        The chance is Bayes' rule on the two gamma distributions, with priors of 0.5.
        """
        water, land = 10 ** (_WATER_DB / 10), 10 ** (_LAND_DB / 10)
        speckle = generator.standard_gamma(self._looks, wet.shape, dtype=np.float32) / self._looks
        power = np.where((wet & ~self._hiding) | self._smooth, water, land) * speckle
        log_odds = self._looks * (np.log(land / water) - power * (1 / water - 1 / land))
        return expit(log_odds).astype(np.float32)
