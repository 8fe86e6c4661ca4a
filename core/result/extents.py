"""How much of a zone or a box is wet at each overpass, in the images and in each run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from ..arrays import FloatArray, IntArray
from ..observe.ratios import WetSurfaceRatio
from .estimates import overpass_frames, projector_of
from .maps import RUNS

Box = tuple[float, float, float, float]
"""West, south, east and north, in the result's coordinates."""


def _wet_pixels(result: xr.Dataset) -> Iterator[tuple[str, int, IntArray]]:
    """Yield the source (`observed` or a run), the overpass, and the wet pixels that were imaged."""
    projector = projector_of(result)
    for overpass, frame in enumerate(overpass_frames(result)):
        image = result.flood_probability.values[overpass].ravel()
        yield "observed", overpass, np.flatnonzero(image > 0.5)
        for run in RUNS:
            if f"depth_{run}" in result and (run != "analysis" or result.frame_reached[frame]):
                pixels = projector.flooded(result[f"depth_{run}"].values[frame])[0]
                yield run, overpass, pixels[np.isfinite(image[pixels])]


def _empty(result: xr.Dataset, columns: int) -> dict[str, FloatArray]:
    shape = result.sizes["overpass"], columns
    return {source: np.full(shape, np.nan) for source in ("observed", *RUNS)}


def wet_surface_ratios(result: xr.Dataset) -> dict[str, FloatArray]:
    """Return the ratios (overpass, zone) for `observed` and each run; NaN where there is none."""
    ratios = _empty(result, result.sizes["zone"])
    operators = [
        WetSurfaceRatio(result.zone_map.values, p) for p in result.flood_probability.values
    ]
    for source, overpass, pixels in _wet_pixels(result):
        ratios[source][overpass] = operators[overpass](pixels)
    return ratios


def wet_pixel_counts(result: xr.Dataset, boxes: Sequence[Box]) -> dict[str, FloatArray]:
    """Return the counts (overpass, box) for `observed` and each run; NaN where there is none."""
    counts, x, y = _empty(result, len(boxes)), result.x.values, result.y.values[:, None]
    inside = [((w <= x) & (x <= e) & (s <= y) & (y <= n)).ravel() for w, s, e, n in boxes]
    for source, overpass, pixels in _wet_pixels(result):
        counts[source][overpass] = [mask[pixels].sum() for mask in inside]
    return counts
