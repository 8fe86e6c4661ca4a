"""How rare a value is: a distribution fitted to annual maxima, with bootstrap intervals."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray
from ..errors import FloodlensError
from .extremes import Gev, cunnane_positions, fit_gev, fit_samples
from .record import MONTHS, OCTOBER, DailySeries, Maxima, annual_maxima, first_month, is_annual

DISTRIBUTIONS = {"gev": "GEV", "gumbel": "Gumbel"}
RETURN_PERIODS = (2, 5, 10, 20, 50, 100, 200, 300)
CONFIDENCE = 0.95
_SAMPLES = 1000


@dataclass(frozen=True, eq=False)
class Frequency:
    """A fit to a series. `remarks` are its reader's. An interval is (lower, upper) along axis 0."""

    series: DailySeries
    start_month: int
    distribution: str
    maxima: Maxima
    fit: Gev
    remarks: tuple[str, ...] = ()

    @cached_property
    def bootstrap(self) -> Gev:
        """The fits (sample, 1) to records of the same length, drawn from this one's fit."""
        chances = np.random.default_rng(0).uniform(1e-12, 1, (_SAMPLES, self.maxima.values.size))
        return fit_samples(
            self.fit.quantile(chances),
            gumbel=self.distribution == "gumbel",
            first_shape=np.clip(self.fit.shape, -0.5, 0.5),
        )

    def level_interval(self, years: ArrayLike) -> FloatArray:
        return _interval(self.bootstrap.return_level(years))

    def period_interval(self, values: FloatArray) -> FloatArray:
        """The interval is widened where it must be, to hold the fit's own return period."""
        lower, upper = _interval(self.bootstrap.return_period(values))
        own = self.fit.return_period(values)
        return np.array([np.minimum(lower, own), np.maximum(upper, own)])

    @property
    def is_at_limit(self) -> bool:
        """Whether the likelihood has no maximum, so that only its limits stop the shape."""
        return bool(abs(self.fit.shape) > 0.99)

    @property
    def notes(self) -> list[str]:
        name, notes = self.series.name, list(self.remarks)
        if is_annual(self.series):
            notes.append(
                f"{name} has about one value a year, so these are taken as its peaks, in years "
                f"that start in {MONTHS[self.start_month - 1]}."
            )
            if lost := int(np.isfinite(self.series.values).sum()) - self.maxima.values.size:
                notes.append(f"Of peaks that share a year the highest is used, leaving out {lost}.")
        elif gaps := [y for y in self.maxima.left_out if self._is_inside(y)]:
            listed = ", ".join(map(str, gaps[:12])) + " and more" * (len(gaps) > 12)
            notes.append(f"{name} has gaps, so these water years are left out: {listed}.")
        if abs(self.fit.shape) > 0.5:
            notes.append(
                f"The shape fitted to {name} is {self.fit.shape:.2f}. Beyond 0.5 either way, "
                "long return periods are unreliable; compare with the Gumbel fit."
            )
        return notes

    def _is_inside(self, year: int) -> bool:
        return bool(self.maxima.years[0] < year < self.maxima.years[-1])

    def summary(self, return_periods: tuple[float, ...] = RETURN_PERIODS) -> dict[str, Any]:
        """Return what `floodlens frequency --json` prints."""
        maxima, names = self.maxima, [f"{years:g}" for years in return_periods]
        ranks = maxima.values.argsort(kind="stable").argsort()
        positions = cunnane_positions(ranks.size)[ranks]
        levels, intervals = self.fit.return_level(return_periods), self.level_interval
        return {
            "series": self.series.name,
            "unit": self.series.unit,
            "distribution": self.distribution,
            "start_month": self.start_month,
            "years": maxima.values.size,
            **self.fit._asdict(),
            "negative_log_likelihood": float(self.fit.negative_log_likelihood(maxima.values)),
            "upper_bound": self.fit.upper_bound if self.fit.shape < 0 else None,
            "return_levels": dict(zip(names, levels.tolist(), strict=True)),
            "confidence": CONFIDENCE,
            "intervals": {
                **{k: _interval(v)[:, 0].tolist() for k, v in self.bootstrap._asdict().items()},
                "return_levels": dict(
                    zip(names, intervals(return_periods).T.tolist(), strict=True)
                ),
            },
            "maxima": [
                {
                    "water_year": int(year),
                    "date": str(day),
                    "value": float(value),
                    "cunnane": chance,
                }
                for year, day, value, chance in zip(*maxima[:3], positions.tolist(), strict=True)
            ],
            "incomplete_years": maxima.left_out.tolist(),
            "notes": self.notes,
        }


def _interval(samples: FloatArray) -> FloatArray:
    return np.quantile(samples, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)


def analyse_frequency(
    series: DailySeries, *, distribution: str = "gev", start_month: int = OCTOBER
) -> Frequency:
    """Fit "gev" or "gumbel" to the maxima of the complete water years, by maximum likelihood."""
    if distribution not in DISTRIBUTIONS:
        raise FloodlensError(
            f"There is no distribution {distribution!r}. Choose {' or '.join(DISTRIBUTIONS)}."
        )
    maxima = annual_maxima(series, start_month)
    values, counts = np.unique(maxima.values, return_counts=True)
    if distribution == "gev" and 2 * counts.max() >= counts.sum():
        raise FloodlensError(
            f"{series.name} is nearly constant: {counts.max()} of its {counts.sum()} annual maxima "
            f"are {values[counts.argmax()]:g} {series.unit}, and a GEV has no best fit to such "
            "ties. Choose the Gumbel distribution, or another series."
        )
    fit = fit_gev(maxima.values, gumbel=distribution == "gumbel")
    return Frequency(series, first_month(series, start_month), distribution, maxima, fit)
