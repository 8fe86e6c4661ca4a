"""A long daily record, and the largest value of each of its complete water years."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import FloatArray, IntArray
from ..errors import FloodlensError

OCTOBER = 10
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
COMPLETE = 365
"""The days with a value that make a water year complete."""
LEAST_YEARS = 10
_HOUR = np.timedelta64(1, "h")


@dataclass(frozen=True, eq=False)
class DailySeries:
    """`values` on consecutive `days` (datetime64[D]), with NaN in the gaps."""

    name: str
    unit: str
    days: np.ndarray
    values: FloatArray

    @classmethod
    def of(cls, name: str, unit: str, times: np.ndarray, values: FloatArray) -> DailySeries:
        """Return each day's mean. A day with under half the readings of those around is a gap."""
        known = np.isfinite(values)
        if not known.any():
            raise FloodlensError(f"{name} has no values. Give a daily record.")
        days = _days_of(np.sort(times[known].astype("datetime64[s]")))
        number = (days - days[0]).astype(np.int64)
        counts = np.bincount(number)
        totals = np.bincount(number, values[known][np.argsort(times[known], kind="stable")])
        # A gauge may have gone from daily to 15-minute readings, so each day is judged locally.
        around = np.pad(counts, 1, mode="reflect")
        enough = (counts > 0) & (2 * counts >= np.minimum(around[:-2], around[2:]))
        means = np.where(enough, totals / np.maximum(counts, 1), np.nan)
        return cls(name, unit, days[0] + np.arange(counts.size), means)

    def covers(self, times: np.ndarray) -> np.ndarray:
        days = times.astype("datetime64[D]")
        return (days >= self.days[0]) & (days <= self.days[-1])

    def on(self, times: np.ndarray) -> FloatArray:
        """Return the value on the day of each time, or NaN."""
        number = (times.astype("datetime64[D]") - self.days[0]).astype(np.int64)
        return np.where(self.covers(times), self.values.take(number, mode="clip"), np.nan)


def _days_of(times: np.ndarray) -> np.ndarray:
    """A daily value stamped at a European midnight falls late on the day before, in UTC."""
    days = times.astype("datetime64[D]")
    if times.size > 1 and np.median(np.diff(times)) >= 23 * _HOUR:
        return days + np.isin((times - days) / _HOUR, (21, 22, 23)).astype(np.int64)
    return days


class Maxima(NamedTuple):
    """The maxima of complete water years. A year is named by the calendar year that it ends in.

    `left_out` lists the years that were not complete.
    """

    years: IntArray
    days: np.ndarray
    values: FloatArray
    left_out: IntArray


def water_years(days: np.ndarray, start_month: int = OCTOBER) -> IntArray:
    if start_month not in range(1, 13):
        raise FloodlensError(f"A water year cannot start in month {start_month}. Give 1 to 12.")
    months = days.astype("datetime64[M]").astype(np.int64)
    return (months + (13 - start_month) % 12) // 12 + 1970


def is_annual(series: DailySeries) -> bool:
    """Whether a series is already one peak a year, as agencies publish them."""
    days = series.days[np.isfinite(series.values)]
    steps = np.diff(days).astype(np.int64)
    return bool(steps.size > 1 and (np.median(steps) > 270 or _month_between(days, OCTOBER)))


def _month_between(days: np.ndarray, preferred: int) -> int | None:
    """Return a month on which years can start so that no two of the days share a year."""
    if days.size > (days[-1] - days[0]).astype(np.int64) / 365 + 2:
        return None
    months = (preferred, 1, OCTOBER, *range(2, 13))
    return next((month for month in months if np.diff(water_years(days, month)).all()), None)


def first_month(series: DailySeries, start_month: int) -> int:
    """Annual peaks keep the year that they were taken in, or some would be lost to others."""
    if not is_annual(series):
        return start_month
    return _month_between(series.days[np.isfinite(series.values)], start_month) or start_month


def annual_maxima(series: DailySeries, start_month: int = OCTOBER) -> Maxima:
    """Return the maxima, or say why they cannot be fitted."""
    start_month = first_month(series, start_month)
    years, known = water_years(series.days, start_month), np.isfinite(series.values)
    counts = np.bincount(years - years[0], known)
    complete = counts >= (1 if is_annual(series) else COMPLETE)
    kept, left_out = (years[0] + np.flatnonzero(which) for which in (complete, ~complete))
    if kept.size < LEAST_YEARS:
        raise FloodlensError(
            f"{series.name} has {kept.size} complete water year{'s' * (kept.size != 1)} between "
            f"{series.days[0]} and {series.days[-1]}, and a fit needs at least {LEAST_YEARS}. "
            f"A complete year starts on 1 {MONTHS[start_month - 1]} and has {COMPLETE} days with "
            "a value. Give a longer record, or fill its gaps."
        )
    starts, ends = np.searchsorted(years, [kept, kept + 1])
    peaks = [a + np.nanargmax(series.values[a:b]) for a, b in zip(starts, ends, strict=True)]
    values = series.values[peaks]
    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        raise FloodlensError(
            f"{series.name} is constant: every year's maximum is {values[0]:g} {series.unit}, so "
            "no flood is rarer than another. Check the file, or choose another series."
        )
    return Maxima(kept, series.days[peaks], values, left_out)
