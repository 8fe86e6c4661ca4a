"""Read points, lines and polygons."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyproj
import shapely

from ..text import read_text


@dataclass(frozen=True)
class Feature:
    """A shapely geometry and its attributes."""

    geometry: shapely.Geometry
    properties: dict[str, Any]


def read_features(path: str | os.PathLike[str], *, to_crs: Any, crs: Any = None) -> list[Feature]:
    """Return a GeoJSON file's features in `to_crs`."""
    document = json.loads(read_text(Path(path)))
    named = document.get("crs", {}).get("properties", {}).get("name")
    project = pyproj.Transformer.from_crs(crs or named or 4326, to_crs, always_xy=True).transform
    return [
        Feature(
            shapely.transform(shapely.geometry.shape(item["geometry"]), project, interleaved=False),
            item.get("properties") or {},
        )
        for item in document["features"]
    ]
