"""What stands above every tab: the run's finding, its key figures, and anything amiss."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
import panel as pn
import xarray as xr

from ...core.result.headline import KeyFigures, amount, headline, key_figures, percent
from ...core.result.layout import describe_sources, is_twin, notes_of, settings_of
from ...core.result.maps import shown_first
from ...core.result.particles import band_widths
from ...core.settings import PARTICLES, TEMPERED
from .. import text
from ..plots.stages import stages_at
from ..quantity import quantity_of
from ..state import State

_ABOUT_THE_RUN = ("Flood", "Filter", "Scores", "Forecast")
_ALIKE = 0.02
"""A band under this share of its width with no image has collapsed."""


class Overview(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._described: xr.Dataset | None = None
        self._notices, self._finding, self._tiles = text.html(), text.html(), text.html()
        self._tiles.margin = (6, 0, 10, 0)
        state.param.watch(self._show_result, ["result", "tab"])
        state.param.watch(self._show_notices, ["result", "error", "outdated", "running", "tab"])
        self._show_result()

    def __panel__(self) -> pn.Column:
        parts = self._notices, self._finding, self._tiles
        return pn.Column(*parts, margin=0, sizing_mode="stretch_width")

    def _show_result(self, *_: Any) -> None:
        result = self._state.result
        self._finding.visible = self._tiles.visible = self._state.tab in _ABOUT_THE_RUN
        if not self._finding.visible or (result is self._described and result is not None):
            return
        self._described = result
        if result is None:
            waiting = "The very first run compiles the model, which takes about half a minute."
            self._finding.object = "<h2>Raising the river…</h2>" + text.paragraph(waiting)
            return
        about = f"{result.attrs['title']}. {describe_sources(result)}"
        self._finding.object = f"<h2>{escape(headline(result))}</h2>{text.paragraph(about)}"
        self._tiles.object = text.tiles(_figures(result, key_figures(result)))

    def _show_notices(self, *_: Any) -> None:
        state, result = self._state, self._state.result
        notices = [("error", state.error)] if state.error else []
        if result is not None and state.tab in _ABOUT_THE_RUN:
            if state.outdated and not state.running:
                notices.append(
                    ("warning", "These results are for earlier settings. Press Run to update them.")
                )
            if not result.attrs["complete"] and not state.running:
                notices.append(
                    ("warning", "The run was stopped early, so these results are partial.")
                )
            if remarks := notes_of(result) + _collapse(result):
                notices.append(("warning", " ".join(remarks)))
        self._notices.object = "".join(text.notice(words, kind) for kind, words in notices)


def _collapse(result: xr.Dataset) -> list[str]:
    if settings_of(result).method == TEMPERED:
        widths = band_widths(result)
        if not widths.analysis.sum() < _ALIKE * widths.open_loop.sum():
            return []
        return [
            "The members have become nearly identical, so the band is falsely narrow: every "
            "pixel counts as independent evidence. sis-ess keeps a wider band."
        ]
    if settings_of(result).method != PARTICLES or (best := float(result.weight.max())) < 0.9:
        return []
    return [
        f"The filter has collapsed: after an image, one member holds {best:.0%} of the weight, so "
        "the band is falsely narrow. More tempering spreads the weight."
    ]


def _stages(result: xr.Dataset, overpass: int | None) -> tuple[str, str, str]:
    """Resampled members always weigh the same, so their effective number would say nothing."""
    if overpass is None or not (accepted := stages_at(result, overpass)[1]).size:
        return "Tempering stages", "–", "no image yet"
    return "Tempering stages", str(accepted.size), f"{accepted.mean():.0%} of moves accepted"


def _figures(result: xr.Dataset, figures: KeyFigures) -> list[tuple[str, str, str]]:
    def length(value: float) -> str:
        return amount(result, value) if np.isfinite(value) else "–"

    quantity = quantity_of(result)
    members, at_peak = result.sizes["member"], figures.overpass == shown_first(result)[0]
    when = "" if figures.overpass is None else text.date(result.overpass.values[figures.overpass])
    place = "at the peak" if at_peak and is_twin(result) else when
    gauged, weighted = np.isfinite(figures.error), settings_of(result).method == PARTICLES
    spread_remark = f"in {quantity.title.lower()}" if members > 1 else "a single run"
    if np.isfinite(figures.prior_spread):
        spread_remark = f"unweighted {length(figures.prior_spread)}"
    return [
        (
            f"{quantity.name} error (RMSE)",
            length(figures.error),
            f"free run {length(figures.free_error)}" if gauged else "nothing to score on",
        ),
        (
            f"Flood map match (CSI){', ' * bool(place)}{place}",
            percent(figures.csi) if np.isfinite(figures.csi) else "–",
            f"free run {percent(figures.free_csi)}"
            if np.isfinite(figures.free_csi)
            else "no image yet",
        ),
        (
            "Ensemble spread",
            length(figures.spread if members > 1 else np.nan),
            spread_remark,
        ),
        _stages(result, figures.overpass)
        if settings_of(result).method == TEMPERED
        else (
            "Effective members",
            f"{figures.effective_size:.{1 if weighted else 0}f}",
            f"of {members}" + ("" if weighted or members == 1 else ", equal weights"),
        ),
    ]
