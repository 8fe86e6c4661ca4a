"""Gaussian anamorphosis of wet surface ratios (Nguyen et al. 2023, section III-C)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ..arrays import FloatArray

_JITTER = (1e-15, 5e-4)


def separate_bounds(ratios: FloatArray, generator: np.random.Generator) -> FloatArray:
    """Move exact 0s and 1s inwards by a little noise, so that each can have its own rank."""
    noise = generator.uniform(*_JITTER, ratios.shape)
    return np.where(ratios <= 0, noise, np.where(ratios >= 1, 1 - noise, ratios))


@dataclass(frozen=True, eq=False)
class Anamorphosis:
    """An increasing, piecewise linear map of [0, 1], with knots `physical` -> `gaussian`."""

    physical: FloatArray
    gaussian: FloatArray

    @classmethod
    def fit(cls, sample: FloatArray) -> Anamorphosis:
        """Return the map that gives `sample` a normal shape, with its own mean and spread.

        Keeping the scale lets the observation error keep its meaning. Beyond the sample the slope
        is 1, so an observation outside the ensemble lies as far outside as it did before.
        """
        ordered = np.sort(sample, axis=None)
        scores = ndtri((np.arange(ordered.size) + 0.5) / ordered.size)
        physical, first, counts = np.unique(ordered, return_index=True, return_counts=True)
        scores = np.add.reduceat(scores, first) / counts
        spread = np.sqrt(np.average(scores**2, weights=counts)) if physical.size > 1 else 1.0
        gaussian = ordered.mean() + scores / spread * ordered.std()
        if physical[0] > 0:
            physical, gaussian = np.r_[0, physical], np.r_[gaussian[0] - physical[0], gaussian]
        if physical[-1] < 1:
            physical, gaussian = (
                np.r_[physical, 1],
                np.r_[gaussian, gaussian[-1] + 1 - physical[-1]],
            )
        return cls(physical, gaussian)

    def __call__(self, ratios: FloatArray) -> FloatArray:
        return np.interp(ratios, self.physical, self.gaussian)


def transform(
    equivalents: FloatArray,
    observations: FloatArray,
    generator: np.random.Generator,
    *,
    pooled: bool,
) -> tuple[FloatArray, FloatArray]:
    """Return both in Gaussian space; `equivalents` has shape (member, observation).

    One map serves all observations if `pooled`; otherwise each has its own. An observed 0 or 1
    goes to the middle of the members that agree with it, not to the most extreme of them.
    """
    separated = separate_bounds(equivalents, generator)
    middle = _JITTER[1] / 2
    observations = np.clip(observations, middle, 1 - middle)
    if pooled:
        mapping = Anamorphosis.fit(separated)
        mapped = mapping(separated)
        # Where all members agree only the noise differs, and a shared map would magnify it.
        agreed = np.ptp(equivalents, axis=0) == 0
        return np.where(agreed, mapped.mean(axis=0), mapped), mapping(observations)
    mappings = [Anamorphosis.fit(column) for column in separated.T]
    return (
        np.stack([f(column) for f, column in zip(mappings, separated.T, strict=True)], axis=1),
        np.array([f(value) for f, value in zip(mappings, observations, strict=True)]),
    )
