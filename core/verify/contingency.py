"""Scores of a flood map against a reference."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, IntArray

UNSCORED = -1


class Outcome(IntEnum):
    """A pixel's class in a contingency map."""

    CORRECT_DRY = 0
    FALSE_ALARM = 1
    MISS = 2
    HIT = 3


OUTCOME_COLOURS = {
    Outcome.CORRECT_DRY: "#cfe6f5",
    Outcome.FALSE_ALARM: "#d7301f",
    Outcome.MISS: "#fdd835",
    Outcome.HIT: "#14418b",
}
"""The papers' convention, for every map that is drawn or exported."""


def classify(simulated: BoolArray, reference: IntArray) -> IntArray:
    """Return each pixel's `Outcome`. `reference` is 1 if wet, 0 if dry, or `UNSCORED`."""
    return np.where(reference == UNSCORED, UNSCORED, 2 * reference + simulated).astype(np.int8)


def _share(part: float, whole: float) -> float:
    return part / whole if whole else float("nan")


class Contingency(NamedTuple):
    """Pixel counts, in the order of `Outcome`. A score that they leave undefined is NaN."""

    correct_dry: int
    false_alarms: int
    misses: int
    hits: int

    @classmethod
    def of(cls, outcomes: np.ndarray) -> Contingency:
        return cls(*(int(np.count_nonzero(outcomes == int(outcome))) for outcome in Outcome))

    @property
    def csi(self) -> float:
        """The critical success index: hits / (hits + misses + false alarms)."""
        return _share(self.hits, self.hits + self.misses + self.false_alarms)

    @property
    def accuracy(self) -> float:
        return _share(self.hits + self.correct_dry, sum(self))

    @property
    def kappa(self) -> float:
        """Cohen's kappa: the accuracy beyond what chance would give."""
        dry, false, missed, hits = map(float, self)
        return _share(
            2 * (hits * dry - missed * false),
            (hits + false) * (false + dry) + (hits + missed) * (missed + dry),
        )
