"""One hazard map against another, at each of several return periods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..verify.contingency import Contingency

DESIGN_PERIODS = (2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 50, 75, 100, 150, 200, 300)
"""Years. Sixteen floods are one block of the hydraulic model's members."""
_SHORT_PERIODS = (1.1, 1.25, 1.5)
"""Maps made from images also tell apart the floods that come in most years."""


class Score(NamedTuple):
    """A return period is `covered` if the map's images include a flood at least as rare."""

    return_period: float
    counts: Contingency
    covered: bool

    def summary(self) -> dict[str, Any]:
        names = ("eds", "frequency_bias", "csi")
        return {
            "return_period": self.return_period,
            "covered": self.covered,
            **{name: finite_or_none(getattr(self.counts, name)) for name in names},
            **self.counts._asdict(),
        }


def finite_or_none(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def periods_between(*maps: FloatArray) -> tuple[float, ...]:
    """Return the periods at which to compare maps: the short ones too, where all have a flood."""
    mildest = max(np.fmin.reduce(values, axis=None, initial=np.inf) for values in maps)
    return (*(years for years in _SHORT_PERIODS if years >= mildest), *DESIGN_PERIODS)


def score_hazard(
    hazard: FloatArray,
    reference: FloatArray,
    scored: BoolArray,
    *,
    periods: Sequence[float] = DESIGN_PERIODS,
    largest: float = np.inf,
) -> list[Score]:
    """Compare two maps of return period (years, NaN where never flooded) on the `scored` pixels.

    At T years, a map floods the pixels whose return period is T or less.
    """
    either = scored & ~(np.isnan(hazard) & np.isnan(reference))
    own, other, count = hazard[either], reference[either], int(np.count_nonzero(scored))
    scores = []
    for years in periods:
        wet, truly = own <= years, other <= years
        hits, mapped, true = (int(np.count_nonzero(mask)) for mask in (wet & truly, wet, truly))
        counts = Contingency(count - mapped - true + hits, mapped - hits, true - hits, hits)
        scores.append(Score(years, counts, bool(years <= largest)))
    return scores
