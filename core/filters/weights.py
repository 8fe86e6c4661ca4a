"""Particle weights from a flood-probability map (Hostache et al. 2018, section 3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import distance_transform_cdt
from scipy.special import softmax

from ..arrays import BoolArray, FloatArray, IntArray


def normalise(log_weights: FloatArray) -> FloatArray:
    """Return weights that sum to 1, without underflow."""
    return softmax(log_weights, axis=-1)


def effective_size(weights: FloatArray) -> FloatArray:
    """Return 1 / sum(W^2) over the last axis: the number of particles that still count."""
    return 1 / np.square(weights).sum(axis=-1)


def balanced(probability: FloatArray) -> BoolArray:
    """Return the pixels to keep so that no more lie below 0.5 than above. NaN is never kept.

    The lowest probabilities go first. Among equal ones, as in a map of only 0 and 1, those
    farthest from water go first: they are the surest, and every member agrees on them.
    """
    water, keep = probability > 0.5, np.isfinite(probability)
    land = np.flatnonzero(probability < 0.5)
    surplus = land.size - int(water.sum())
    if surplus > 0:
        values = probability.flat[land]
        cut = np.partition(values, surplus - 1)[surplus - 1]
        lower, tied = land[values < cut], land[values == cut]
        if lower.size + tied.size > surplus:
            distance = distance_transform_cdt(~water).flat[tied]
            tied = tied[np.argsort(-distance, kind="stable")[: surplus - lower.size]]
        keep.flat[lower] = keep.flat[tied] = False
    return keep


@dataclass(frozen=True, eq=False)
class ImageLikelihood:
    """Sums of log w over an image, where w is p if the member is wet and 1 - p if it is dry.

    `log_odds` is flat, and 0 at pixels that are not used. `all_dry` is the sum for a member with
    no water, and `worst` for one that contradicts every pixel.
    """

    log_odds: FloatArray
    all_dry: float
    worst: float

    @classmethod
    def of(cls, probability: FloatArray, *, clip: float, balance: bool) -> ImageLikelihood | None:
        """Return the likelihood of a map, or None if it shows no water and so says nothing."""
        if not (probability > 0.5).any():
            return None
        used = (balanced(probability) if balance else np.isfinite(probability)).ravel()
        chance = np.clip(probability.ravel()[used].astype(np.float64), clip, 1 - clip)
        wet, dry = np.log(chance), np.log1p(-chance)
        log_odds = np.zeros(used.size)
        log_odds[used] = wet - dry
        return cls(log_odds, float(dry.sum()), float(np.minimum(wet, dry).sum()))

    def __call__(self, wet_pixels: IntArray) -> float:
        """Return the log-likelihood of a member that is wet at these flat indices."""
        return self.all_dry + float(self.log_odds[wet_pixels].sum())
