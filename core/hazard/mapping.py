"""The hazard map: each image takes its day's probability, and each pixel the least of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from ..errors import FloodlensError
from .correlation import Correlation, correlate
from .extremes import LONGEST_RETURN_PERIOD
from .frequency import Frequency
from .record import DailySeries
from .stack import Stack

_YEAR = np.timedelta64(31_556_952, "s")


def years_spanned(stack: Stack) -> int:
    """Return the number of years, counted back from the latest map, that holds them all."""
    return int(np.ptp(stack.times) // _YEAR) + 1


def latest(stack: Stack, years: float | None) -> BoolArray:
    """Return which maps lie within some years of the latest."""
    if years is not None and not years > 0:
        raise FloodlensError(f"Cannot use {years:g} years of images. Give a number above 0.")
    return (stack.times.max() - stack.times) / _YEAR < (np.inf if years is None else years)


def partial_views(stack: Stack) -> BoolArray:
    """Return which maps show too little of the area for their flooded area to be comparable."""
    return stack.seen_areas < np.median(stack.seen_areas) / 2


def check_correlations(
    stack: Stack, candidates: Sequence[DailySeries], chosen: BoolArray
) -> list[Correlation]:
    whole = chosen & ~partial_views(stack)
    return [correlate(series, stack.times[whole], stack.areas[whole]) for series in candidates]


def check_dates(stack: Stack, series: DailySeries, chosen: BoolArray) -> None:
    outside = np.flatnonzero(chosen & ~series.covers(stack.times))
    if outside.size:
        name, day = stack.names[outside[0]], stack.times[outside[0]].astype("datetime64[D]")
        others = f" So are {outside.size - 1} more maps." if outside.size > 1 else ""
        raise FloodlensError(
            f"The map {name} is dated {day}, outside {series.name}, which runs from "
            f"{series.days[0]} to {series.days[-1]}.{others} Correct the date, leave the map out, "
            "or give a series that covers it."
        )


def best_series(
    stack: Stack,
    correlations: Sequence[Correlation],
    chosen: BoolArray,
    fit: Callable[[DailySeries], Frequency],
) -> tuple[DailySeries, list[str]]:
    """Return the best correlated series that can rank the maps, and why any better one cannot."""
    ranked = sorted(correlations, key=lambda c: (bool(c.weakness), -np.nan_to_num(c.r, nan=-1)))
    reasons: list[str] = []
    fitted: list[DailySeries] = []
    for found in ranked:
        if found.weakness and fitted:
            break
        try:
            check_dates(stack, found.series, chosen)
            if not fit(found.series).is_at_limit:
                return found.series, reasons
            fitted.append(found.series)
            why = "a GEV does not describe its annual maxima, and the shape runs to its limit."
        except FloodlensError as error:
            if not found.weakness and all(other.weakness for other in ranked[1:]):
                raise
            why = str(error)
        reasons.append(f"{found.series.name} correlates better, but is passed over: {why}")
    return (fitted or [ranked[0].series])[0], []


@dataclass(frozen=True, eq=False)
class Ranking:
    """The `images` of a stack that are used, by index, and the series' `values` on their days.

    Every fit's F rises with the value, so a pixel's least F always comes from the same image: the
    mildest that floods it. Each map is then a look-up, and so are its bounds.
    """

    stack: Stack
    frequency: Frequency
    images: IntArray
    values: FloatArray

    @classmethod
    def of(cls, stack: Stack, frequency: Frequency, chosen: BoolArray) -> Ranking:
        series = frequency.series
        check_dates(stack, series, chosen)
        values = series.on(stack.times)
        images = np.flatnonzero(chosen & np.isfinite(values))
        if not images.size:
            raise FloodlensError(
                f"{series.name} has a gap on the day of every map. Choose another series."
            )
        return cls(stack, frequency, images, values[images])

    @cached_property
    def periods(self) -> FloatArray:
        """Each image's return period in years."""
        return self.frequency.fit.return_period(self.values)

    @cached_property
    def intervals(self) -> FloatArray:
        return self.frequency.period_interval(self.values)

    @property
    def capped(self) -> BoolArray:
        return self.periods >= LONGEST_RETURN_PERIOD

    @property
    def largest_return_period(self) -> float:
        """That of the rarest flood seen. The map says nothing of rarer ones."""
        return float(self.periods[self.stack.areas[self.images] > 0].max(initial=1.0))

    @cached_property
    def mildest(self) -> IntArray:
        """Each pixel's mildest flood, as an index into the stack; -1 if it never floods."""
        return self.stack.first_to_flood(self.images[self.values.argsort(kind="stable")])

    def spread(self, by_image: FloatArray) -> FloatArray:
        """Return the map on which each pixel has its mildest image's figure, or NaN."""
        table = np.full(len(self.stack.names) + 1, np.nan, np.float32)
        table[self.images] = by_image
        return table[self.mildest]
