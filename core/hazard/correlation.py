"""The method's precondition: the mapped flood must rise and fall with the long series."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from ..arrays import FloatArray
from .record import DailySeries

LEAST_CORRELATION = 0.6
SIGNIFICANCE = 0.05
_LEAST_MAPS = 3


@dataclass(frozen=True, eq=False)
class Correlation:
    """Pearson's `r` between the series' `values` and the maps' flooded `areas` (km2).

    `p_value` is the chance that unrelated values give an r as high. Both are NaN if undefined.
    """

    series: DailySeries
    values: FloatArray
    areas: FloatArray
    r: float
    p_value: float

    @property
    def weakness(self) -> str:
        """Why the series cannot lend its probabilities to the maps; empty if it can."""
        name, count = self.series.name, self.areas.size
        if count < _LEAST_MAPS:
            return (
                f"The correlation with {name} cannot be checked: it needs {_LEAST_MAPS} maps on "
                f"days with a value, and has {count}."
            )
        if np.isnan(self.r):
            what = "the flooded area" if np.ptp(self.areas) == 0 else "the series"
            return f"There is no correlation with {name}: {what} is the same on all {count} days."
        found = f"The correlation between the flooded area and {name} is too weak: r = {self.r:.2f}"
        if self.r < LEAST_CORRELATION:
            return f"{found} over {count} maps, and {LEAST_CORRELATION} is needed."
        if self.p_value > SIGNIFICANCE:
            return f"{found} over only {count} maps could be chance (p = {self.p_value:.2f})."
        return ""


def correlate(series: DailySeries, times: np.ndarray, areas: FloatArray) -> Correlation:
    """Compare the maps taken at `times` with the series, on the days when it has a value."""
    values = series.on(times)
    known = np.isfinite(values)
    values, areas = values[known], areas[known]
    if values.size < _LEAST_MAPS or np.ptp(values) == 0 or np.ptp(areas) == 0:
        return Correlation(series, values, areas, np.nan, np.nan)
    r, freedom = float(np.corrcoef(values, areas)[0, 1]), values.size - 2
    student = r * np.sqrt(freedom / max(1 - r**2, 1e-15))
    return Correlation(series, values, areas, r, float(stdtr(freedom, -student)))
