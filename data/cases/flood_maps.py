"""A flood as it was seen: an extent, a probability, polygons or a radar scene."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...core.errors import FloodlensError
from ...core.grid import Grid
from ..geo.rasters import Raster, onto_grid
from .document import Entry
from .layers import Layer, Maps, burn, covered, off_the_map
from .problems import Findings
from .stamps import Kept, stamp

_scenes: Kept[Raster] = Kept(2)


@dataclass(frozen=True, eq=False)
class FloodMap:
    """`water` is a raster of probabilities, or polygons. `seen` limits it to part of the land."""

    entry: Entry
    water: Layer
    seen: Layer | None

    def on(self, grid: Grid, floodable: BoolArray) -> FloatArray:
        """Return each pixel's chance of being water, with NaN where it was not seen."""
        name = self.entry["file"].name
        if isinstance(self.water, Raster):
            chance = onto_grid(self.water, grid, "average")
            is_placed = np.isfinite(chance[floodable]).any()
        else:
            chance = np.nan_to_num(burn(self.water, 1, grid, name))
            is_placed = chance[floodable].any()
        if not is_placed:
            raise off_the_map(name)
        if self.seen is not None:
            seen = covered(self.seen, grid, self.entry["seen"].name)
            if not seen[floodable].any():
                raise off_the_map(self.entry["seen"].name)
            chance[~seen] = np.nan
        return np.clip(chance, 0, 1).astype(np.float32)


def read_flood_map(entry: Entry, maps: Maps, findings: Findings) -> FloodMap:
    name, kind = entry["file"].name, entry["kind"] or ("extent" if entry["water"] else None)
    water = [] if kind == "radar" else maps.read(entry)
    if isinstance(water, Raster):
        known = water.values[np.isfinite(water.values)]
        if not known.size:
            raise FloodlensError(f"{name} holds only gaps. Check its band and its nodata value.")
        if (kind := kind or _guess(known, name)) != "radar":
            water = replace(water, values=_probability(water.values, known, kind, entry, findings))
    if kind == "radar":
        findings.note_for(name, "read as a radar scene, and mapped as `floodlens map-sar` would.")
        water = maps.placed(_mapped(entry), entry, entry["file"])
    return FloodMap(entry, water, maps.read(entry, "seen") if entry["seen"] else None)


def _probability(
    values: FloatArray, known: FloatArray, kind: str, entry: Entry, findings: Findings
) -> FloatArray:
    name, low, high = entry["file"].name, known.min(), known.max()
    if kind == "probability":
        if low < 0 or high > 100:
            raise FloodlensError(
                f"{name} has values from {low:g} to {high:g}. A probability runs from 0 to 1, or "
                "to 100. Check kind."
            )
        if high > 1.001:
            findings.note(f"{name} is read as a probability in per cent.")
        elif "kind" not in entry:
            findings.note_for(name, 'read as a probability. For backscatter, add kind = "radar".')
        return values / 100 if high > 1.001 else values
    wet = np.isin(values, entry["water"]) if entry["water"] else values > 0
    if wet.sum() == known.size < values.size:
        findings.warn(f"{name} marks only water, so the rest of it is taken to be dry.")
        return wet.astype(np.float32)
    return np.where(wet | (values >= 0), wet, np.nan).astype(np.float32)


def _guess(known: FloatArray, name: str) -> str:
    low, high = known.min(), known.max()
    if np.isin(known, (-1, 0, 1)).all() or np.isin(known, (0, 255)).all():
        return "extent"
    if low >= 0 and high <= 1.001:
        return "probability"
    if -40 < np.median(known) < -2:
        return "radar"
    raise FloodlensError(
        f"{name} has values from {low:g} to {high:g}, so its meaning is not clear. Add water = "
        '[...] with the classes that are water, kind = "extent" if all above 0 are, kind = '
        '"probability" for per cent, or kind = "radar" for backscatter.'
    )


def _mapped(entry: Entry) -> Raster:
    from ..sar import map_sar

    key = stamp(entry["file"])
    if (probability := _scenes.get(key)) is None:
        probability = _scenes.put(key, map_sar(entry["file"]).probability)
    return probability
