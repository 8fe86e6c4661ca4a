"""Named places: on the map, and their depth through time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geoviews as gv
import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.core.properties import value
from cartopy.crs import GOOGLE_MERCATOR

from ...core.case import Place
from ...core.result.layout import grid_of
from ...core.result.places import Outlook
from .. import style
from .common import chart, line, shaded
from .mercator import mercator_for


def depth_chart(helped: Outlook, without: Outlook | None, truth: Outlook | None) -> hv.Overlay:
    nothing = Outlook(helped.times, *np.full((4, helped.times.size), np.nan))
    layers = [line(helped.times[[0, -1]], np.array([0, 0.2]), style.RULE).opts(alpha=0)]
    for found, colour in ((without or nothing, style.FREE), (helped, style.ANALYSIS)):
        layers += [
            shaded(found.times, found.low, found.high, colour),
            line(found.times, found.middle, colour, width=2.2),
        ]
    truth = truth or nothing
    layers.append(line(truth.times, truth.middle, style.TRUTH, dashed=True, width=1.4))
    return chart(layers, y="Depth (metres)", height=150)


def markers(result: xr.Dataset, places: Sequence[Place], hooks: Sequence[Any] = ()) -> hv.Overlay:
    """Return dots with names. Each name goes on the side away from its nearest neighbour."""
    mercator = mercator_for(grid_of(result))
    x, y = mercator.to_map(np.array([p.x for p in places]), np.array([p.y for p in places]))
    west, _, east, _ = mercator.inner_bounds
    apart = np.hypot(x - x[:, None], 3 * (y - y[:, None])) + np.diag(np.full(x.size, np.inf))
    across, above = (x - west) / (east - west), y >= (y[apart.argmin(axis=1)] if x.size else y)
    align = np.where(across < 0.12, "left", np.where(across > 0.88, "right", "center"))
    where = {"kdims": ["x", "y"], "crs": GOOGLE_MERCATOR}
    quiet = {"default_tools": [], "apply_ranges": False}
    names = gv.Labels(
        (x, y, [p.name for p in places], align, np.where(above, -14, 14)),
        vdims=["text", "align", "lift"],
        **where,
    )
    points = gv.Points((x, y), **where).opts(
        size=9, color="white", line_color="black", line_width=2, hooks=list(hooks), **quiet
    )

    def lift(plot: Any, element: Any) -> None:
        plot.handles["source"].data["lift"] = element.dimension_values("lift")
        plot.handles["glyph"].y_offset = "lift"

    return points * names.opts(
        text_font=value(style.FONT),
        text_font_size="11px",
        text_color="black",
        text_align="align",
        hooks=[lift],
        backend_opts={
            "glyph.background_fill_color": "rgba(255, 255, 255, 0.85)",
            "glyph.padding": 2,
            "glyph.border_radius": 3,
        },
        **quiet,
    )
