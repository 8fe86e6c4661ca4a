"""Water levels at a gauge, and their errors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr

from ...core.result.layout import is_twin
from ...core.result.levels import reference_level
from .. import style
from ..text import Key
from .common import chart, dots, line, overpass_lines, rule, shaded


def keys(result: xr.Dataset) -> list[Key]:
    """Return the legend of `hydrograph`."""
    ensemble = result.sizes["member"] > 1
    entries = (
        (np.isfinite(result.hydrograph_observed).any(), ("Gauge", style.OBSERVED, "dot")),
        (is_twin(result), ("Truth", style.TRUTH, "dashed")),
        (True, ("Free run", style.FREE, "line")),
        (ensemble or result.bias.any(), ("Analysis", style.ANALYSIS, "line")),
        (ensemble, ("90% band", style.ANALYSIS, "band")),
        (result.sizes["overpass"], ("Image", style.OVERPASS, "dashed")),
    )
    return [key for shown, key in entries if shown]


def gauge_title(result: xr.Dataset, gauge: int) -> str:
    if not np.isfinite(result.hydrograph_observed.values[:, gauge]).any():
        return f"{result.gauge.values[gauge]} (no gauge)"
    return (
        f"{result.gauge.values[gauge]}{'' if result.gauge_is_used[gauge] else ' (not assimilated)'}"
    )


def _runs(result: xr.Dataset, gauge: int, origin: np.ndarray | float) -> list[hv.Element]:
    """The band, free run and analysis, measured from `origin`."""
    free, analysis, lower, upper = (
        result[f"hydrograph_{name}"].values[:, gauge] - origin
        for name in ("free", "analysis", "lower", "upper")
    )
    if result.sizes["member"] == 1 and not result.bias.any():
        analysis = np.full_like(analysis, np.nan)
    times = result.time.values
    return [
        line(times, free, style.FREE),
        shaded(times, lower, upper, style.ANALYSIS),
        line(times, analysis, style.ANALYSIS),
    ]


def hydrograph(
    result: xr.Dataset, gauge: int, *, height: int, hooks: Sequence[Any] = ()
) -> hv.Overlay:
    """Return the stage above a gauge's zero."""
    times, zero = result.time.values, float(result.gauge_zero[gauge])
    every = max(times.size // 48, 1)
    observed = result.hydrograph_observed.values[::every, gauge] - zero
    truth = (
        result.hydrograph_truth.values[:, gauge] if is_twin(result) else np.full(times.size, np.nan)
    )
    free, band, analysis = _runs(result, gauge, zero)
    layers = [
        free,
        band,
        dots(times[::every], observed, style.OBSERVED, size=5.5),
        analysis,
        line(times, truth - zero, style.TRUTH, dashed=True, width=1),
        overpass_lines(result),
    ]
    return chart(
        layers, title=gauge_title(result, gauge), y="Stage (m)", height=height, hooks=hooks
    )


def level_error(result: xr.Dataset, gauge: int) -> hv.Overlay:
    """Return each run's level less the reference."""
    layers = [*_runs(result, gauge, reference_level(result)[:, gauge]), rule(0, style.INK)]
    return chart([*layers, overpass_lines(result)], y="Error (m)", height=130)
