"""How well a flood-probability map agrees with labels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import FloatArray, IntArray
from ...verify.contingency import UNSCORED, Contingency, classify
from .scene import strips

_BINS = 10


def outcomes(probability: FloatArray, labels: IntArray) -> IntArray:
    """Return each pixel's `Outcome`. One that is unseen, masked or unlabelled is not scored."""
    return classify(probability > 0.5, np.where(np.isnan(probability), np.int8(UNSCORED), labels))


@dataclass(frozen=True, eq=False)
class MapScores:
    """`pixels`, `predicted` and `observed` are sums over each tenth of probability."""

    contingency: Contingency
    squared_error: float
    pixels: FloatArray
    predicted: FloatArray
    observed: FloatArray

    @classmethod
    def of(cls, probability: FloatArray, labels: IntArray) -> MapScores:
        """Score a map against labels of 1 for water, 0 for land and -1 for none."""
        counts, error, sums = np.zeros(4, int), 0.0, np.zeros((3, _BINS))
        for rows in strips(labels.shape):
            classes = outcomes(probability[rows], labels[rows])
            counts += Contingency.of(classes)
            chance, wet = (array[rows][classes != UNSCORED] for array in (probability, labels))
            error += float(np.square(chance - wet, dtype=float).sum())
            tenth = np.minimum(chance * _BINS, _BINS - 1).astype(int)
            sums += [np.bincount(tenth, weights, _BINS) for weights in (None, chance, wet)]
        return cls(Contingency(*counts.tolist()), error, *sums)

    @property
    def iou(self) -> float:
        """Water's intersection over union, which is the critical success index."""
        return self.contingency.csi

    @property
    def brier(self) -> float:
        """The mean of (probability - label)^2."""
        return self.squared_error / self.pixels.sum() if self.pixels.any() else float("nan")
