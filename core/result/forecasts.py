"""Forecast skill, and the chance of passing a warning level."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..arrays import FloatArray
from ..verify import ensemble, series
from .estimates import weights_at
from .layout import label
from .levels import reference_level


def forecast_members(result: xr.Dataset) -> tuple[FloatArray, FloatArray]:
    """Return levels (issue, lead, gauge, member), and the weights known at each issue time."""
    weights = weights_at(result, result.issue.values)
    return result.forecast_hydrograph.values.swapaxes(2, 3), weights[:, None, None]


def valid_times(result: xr.Dataset) -> np.ndarray:
    """Return the time (issue, lead) that each forecast value is for."""
    return result.issue.values[:, None] + result.lead.values.astype("timedelta64[h]")


def forecast_skill(result: xr.Dataset) -> pd.DataFrame:
    """Return scores by lead time (h), pooled over the issue times and gauges."""
    members, weights = forecast_members(result)
    ticks = np.minimum(
        np.searchsorted(result.time.values, valid_times(result)), result.time.size - 1
    )
    mean = ensemble.weighted_mean(members, weights)
    reference = np.where(np.isfinite(mean), reference_level(result)[ticks], np.nan)
    lower, upper = ensemble.band(members, weights)

    def by_case(values: FloatArray) -> FloatArray:
        return values.swapaxes(1, 2).reshape(-1, result.sizes["lead"])

    table = pd.DataFrame(
        {
            "rmse_free": series.rmse(
                by_case(result.hydrograph_free.values[ticks]), by_case(reference)
            ),
            "rmse": series.rmse(by_case(mean), by_case(reference)),
            "crps": series.mean_over_time(by_case(ensemble.crps(members, weights, reference))),
            "coverage": series.coverage(by_case(lower), by_case(upper), by_case(reference)),
            "cases": np.isfinite(by_case(reference)).sum(axis=0),
        },
        index=pd.Index(result.lead.values.astype(int), name="lead"),
    )
    return table[table.cases > 0]


def warning_chance(result: xr.Dataset) -> FloatArray:
    """Return the last forecast's chance (lead, gauge) of having passed the warning level by then.

    It is NaN for a gauge with no warning level, and for a lead beyond what has been run.
    """
    members, weights = forecast_members(result)
    margin = np.maximum.accumulate(members[-1], axis=0) - result.gauge_warning_level.values[:, None]
    chance = np.minimum(ensemble.weighted_mean(margin > 0, weights[-1]), 1)
    return np.where(np.isfinite(margin).all(axis=-1), chance, np.nan)


def summarise_forecasts(result: xr.Dataset) -> dict[str, Any]:
    chance = np.fmax.reduce(warning_chance(result), axis=0)
    return {
        "issued": [label(time) for time in result.issue.values],
        "warning_chance": {
            str(gauge): float(value)
            for gauge, value in zip(result.gauge.values, chance, strict=True)
            if np.isfinite(value)
        },
        "skill": {str(k): v for k, v in forecast_skill(result).to_dict("index").items()},
    }
