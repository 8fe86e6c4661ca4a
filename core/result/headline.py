"""One sentence that says what a run found."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..filters.weights import effective_size
from ..settings import FREE, PARTICLES
from ..verify import series
from ..verify.ensemble import weighted_spread
from .estimates import overpass_frames
from .layout import settings_of
from .levels import members_and_weights, reference_level
from .maps import shown_first
from .summary import csi


@dataclass(frozen=True)
class KeyFigures:
    """Figures over the time run so far; NaN where there is nothing to measure.

    Errors and spread are in m, averaged over the gauges. The CSI and effective size are those at
    `overpass`: the peak's, or the last one reached before it.
    """

    free_error: float
    error: float
    spread: float
    overpass: int | None
    free_csi: float
    csi: float
    effective_size: float


def key_figures(result: xr.Dataset) -> KeyFigures:
    analysis = result.level_analysis.values
    reference = np.where(np.isfinite(analysis), reference_level(result), np.nan)
    free_error, error = (
        float(series.mean_over_time(series.rmse(level, reference)))
        for level in (result.level_free.values, analysis)
    )
    variance = weighted_spread(*members_and_weights(result)) ** 2
    spread = float(series.mean_over_time(np.sqrt(series.mean_over_time(variance))))
    reached, peak = (
        int(result.frame_reached.values[overpass_frames(result)].sum()),
        shown_first(result)[0],
    )
    if peak is None or not reached:
        return KeyFigures(free_error, error, spread, None, np.nan, np.nan, result.sizes["member"])
    shown = min(peak, reached - 1)
    matches = (csi(result[f"contingency_{run}"].values)[shown] for run in ("free", "analysis"))
    size = float(effective_size(result.weight.values[shown]))
    return KeyFigures(free_error, error, spread, shown, next(matches), next(matches), size)


def centimetres(metres: float) -> str:
    return f"{metres * 100:.{0 if metres >= 0.0095 else 1}f} cm"


def headline(result: xr.Dataset) -> str:
    """Return the sentence, computed from the result."""
    figures, settings = key_figures(result), settings_of(result)
    has_level, has_map = np.isfinite(figures.error), np.isfinite(figures.csi)
    if not result.frame_reached.any():
        return "The free run is in; the ensemble is on its way."
    if settings.method == FREE and not result.bias.values.any():
        findings = [f"misses the water level by {centimetres(figures.error)}"] if has_level else []
        findings += [f"matches {figures.csi:.0%} of the flood map"] if has_map else []
        return (
            f"The model alone {' and '.join(findings) or 'has run, with nothing to score it on'}."
        )
    images = settings.method == PARTICLES or settings.uses("wsr_error")
    if result.gauge_is_used.any():
        subject = "Gauges and radar" if images else "Gauges"
    else:
        subject = "Radar" if images else "Removing the bias"
    findings = []
    if has_level:
        errors = centimetres(figures.free_error), centimetres(figures.error)
        verb = "cut" if figures.error < figures.free_error else "raised"
        findings.append(_change(verb, "the level error", *errors))
    if has_map and settings.method != FREE and (images or not has_level):
        verb = "lifted" if figures.csi > figures.free_csi else "lowered"
        matches = f"{figures.free_csi:.0%}", f"{figures.csi:.0%}"
        findings.append(_change(verb, "the flood map's match", *matches))
    if not findings:
        return "The ensemble has not yet reached an observation."
    return f"{subject} {' and '.join(findings)}."


def _change(verb: str, what: str, before: str, after: str) -> str:
    return (
        f"left {what} at {after}" if before == after else f"{verb} {what} from {before} to {after}"
    )
