"""What the charts share: their look, and layers that keep their place while they are empty."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.events import Tap
from bokeh.models import DataRange1d, DatetimeTickFormatter, Image, ImageRGBA, NoOverlap

from ...core.arrays import FloatArray
from .. import style

_TICKS = {"minutes": "%H:%M", "hourmin": "%H:%M", "hours": "%d %b\n%H:%M", "days": "%d %b"}


def _dress(plot: Any, _: Any) -> None:
    figure = plot.state
    if "dressed" in figure.tags:
        return
    figure.tags.append("dressed")
    # Bokeh's own ranges follow the data until the user zooms, and then hold until a reset.
    figure.update(x_range=DataRange1d(range_padding=0.03), y_range=DataRange1d(range_padding=0.12))
    figure.toolbar.update(logo=None, autohide=True)
    figure.update(toolbar_inner=True, min_border_right=14, outline_line_color=None)
    figure.grid.grid_line_color = "#edf0f3"
    if not any(isinstance(getattr(r, "glyph", None), Image | ImageRGBA) for r in figure.renderers):
        figure.update(background_fill_color=None, border_fill_color=None)
        figure.stylesheets = [f":host {{ filter: {style.AS_IN_CHARTS}; }}"]
    figure.title.update(text_font=style.FONT, text_color=style.INK)
    for axis in figure.axis:
        axis.update(major_label_policy=NoOverlap(min_distance=6), **style.AXIS)
        if hasattr(axis.ticker, "desired_num_ticks"):
            axis.ticker.desired_num_ticks = 4 if axis in figure.yaxis else 5
        if isinstance(axis.formatter, DatetimeTickFormatter):
            axis.formatter.update(**_TICKS, context=None, boundary_scaling=False)


def chart(
    layers: Sequence[Any],
    *,
    title: str = "",
    x: str = "",
    y: str = "",
    height: int,
    hooks: Sequence[Any] = (),
    **options: Any,
) -> hv.Overlay:
    """Return layers as one chart. Its ranges follow the data until the user zooms, then stay."""
    return hv.Overlay(list(layers)).opts(
        title=title.replace("{", "{{").replace("}", "}}"),
        xlabel=x,
        ylabel=y,
        height=height,
        responsive=True,
        show_grid=True,
        border=4,
        fontsize={"title": "12px"},
        show_legend=False,
        shared_axes=False,
        apply_ranges=False,
        toolbar="above",
        active_tools=["box_zoom"],
        hooks=[_dress, *hooks],
        **options,
    )


TOOLS = {"default_tools": ["box_zoom", "reset", "save"]}


def line(
    x: np.ndarray, y: FloatArray, colour: str, *, dashed: bool = False, width: float = 1.8
) -> hv.Curve:
    """Return a line through the finite values only."""
    known = np.isfinite(y)
    dash = "dashed" if dashed else "solid"
    return hv.Curve((x[known], y[known])).opts(
        color=colour, line_width=width, line_dash=dash, **TOOLS
    )


def dots(
    x: np.ndarray, y: FloatArray, colour: str, *, size: float = 6, **options: Any
) -> hv.Scatter:
    known = np.isfinite(y)
    return hv.Scatter((x[known], y[known])).opts(color=colour, size=size, **TOOLS, **options)


def shaded(
    x: np.ndarray, lower: FloatArray, upper: FloatArray, colour: str, alpha: float = 0.2
) -> hv.Area:
    known = np.isfinite(lower) & np.isfinite(upper)
    area = hv.Area((x[known], lower[known], upper[known]), vdims=["y", "upper"])
    return area.opts(color=colour, alpha=alpha, line_alpha=0, **TOOLS)


def bars(edges: FloatArray, heights: FloatArray, colour: str) -> hv.Histogram:
    return hv.Histogram((edges, np.nan_to_num(heights)), vdims="y").opts(
        fill_color=colour, line_color="white", line_width=0.5, **TOOLS
    )


def rule(level: float, colour: str = style.MUTED) -> hv.HLine:
    return hv.HLine(level).opts(color=colour, line_width=1, line_dash="dashed", **TOOLS)


def upright(places: np.ndarray, colour: str, **options: Any) -> hv.VLines:
    return hv.VLines(places).opts(color=colour, **({"line_width": 1} | options), **TOOLS)


def overpass_lines(result: xr.Dataset) -> hv.VLines:
    return upright(result.overpass.values, style.OVERPASS, line_dash="dashed", alpha=0.6)


def on_tap(action: Callable[[Tap], None]) -> Callable[[Any, Any], None]:
    """Return a hook that has a plot report its clicks, once however often it is redrawn."""

    def listen(plot: Any, _: Any) -> None:
        if "taps" not in plot.state.tags:
            plot.state.tags.append("taps")
            plot.state.on_event(Tap, action)

    return listen
