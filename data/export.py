"""Write one of a result's maps as a GeoTIFF."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
import rasterio
import xarray as xr

from ..core.errors import FloodlensError
from ..core.result.layout import describe_sources, grid_of, label
from ..core.result.maps import MAPS, Maps, find_frame
from ..core.verify.contingency import OUTCOME_COLOURS, UNSCORED
from .atomic import replacing

_DESCRIPTIONS = {
    "depth": "water depth (m); 0 where dry",
    "level": "water surface altitude (m); no data where dry",
    "probability": "chance of flooding, from 0 to 1",
    "contingency": "0 correct dry, 1 false alarm, 2 miss, 3 hit",
}
_NO_CLASS = 255


def export_map(
    result: xr.Dataset,
    path: str | os.PathLike[str],
    *,
    layer: str = "depth",
    time: str = "peak",
    run: str = "analysis",
) -> str:
    """Write a map, and return the time that it shows.

    `layer` is depth, level, probability or contingency. `time` is peak, recession, last, or an ISO
    time, for which the nearest stored map is taken. `run` is analysis, free or, in a twin, truth.
    """
    if layer not in MAPS:
        raise FloodlensError(f"There is no map {layer!r}. Choose from {', '.join(MAPS)}.")
    if Path(path).suffix.lower() not in (".tif", ".tiff"):
        raise FloodlensError(f"{path}: a map is written as GeoTIFF. End its name in .tif.")
    maps, frame, grid = Maps(result), find_frame(result, time), grid_of(result)
    if layer == "contingency":
        frame = maps.comparable_frame(frame)
    shown = label(result.frame.values[frame])
    if run == "analysis" and not result.frame_reached.values[frame]:
        raise FloodlensError(f"The run was stopped before {shown}. Ask for the time last.")
    values = getattr(maps, layer)(frame, run)
    nodata: float
    if layer == "contingency":
        values, nodata = np.where(values == UNSCORED, _NO_CLASS, values).astype(np.uint8), _NO_CLASS
    else:
        values, nodata = np.where(np.isfinite(result.terrain.values), values, np.nan), np.nan
    profile = {
        "driver": "GTiff",
        "height": grid.rows,
        "width": grid.columns,
        "count": 1,
        "dtype": values.dtype,
        "nodata": nodata,
        "crs": grid.crs or None,
        "transform": rasterio.Affine(grid.cell_size, 0, grid.west, 0, -grid.cell_size, grid.north),
        "compress": "deflate",
    }
    # GDAL only logs a failed write, so the file is made in memory and written by Python.
    with rasterio.MemoryFile() as memory:
        with memory.open(**profile) as raster:
            if layer == "contingency":
                colours = {int(k): tuple(bytes.fromhex(c[1:])) for k, c in OUTCOME_COLOURS.items()}
                raster.write_colormap(1, colours)
            raster.write(values, 1)
            raster.set_band_description(1, _DESCRIPTIONS[layer])
            about = {key: result.attrs[key] for key in ("event", "preset", "seed")}
            raster.update_tags(time=shown, run=run, sources=describe_sources(result), **about)
        with replacing(Path(path)) as scratch:
            scratch.write_bytes(memory.read())
    return shown
