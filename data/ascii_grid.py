"""Read an Esri ASCII grid.

GDAL reads these too, but turns a mistyped value into 0 without a word and keeps single precision.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pyproj

from ..core.arrays import FloatArray
from ..core.errors import FloodlensError
from ..core.grid import Grid
from .text import Line, read_text

_KEYS = {"ncols", "nrows", "cellsize", "nodata_value"}
_KEYS |= {"xllcorner", "yllcorner", "xllcenter", "yllcenter"}
_SMALLEST_CELL = 0.01


def read_ascii_grid(path: Path) -> tuple[Grid, FloatArray]:
    """Return the grid and its values, with NaN for no data. A `.prj` beside it gives the CRS."""
    header: dict[str, Line] = {}
    rows: list[FloatArray] = []
    for number, text in enumerate(read_text(path).splitlines(), start=1):
        line = Line(path, number, tuple(text.split()))
        if line.words and not rows and line.words[0].lower() in _KEYS:
            header[line.words[0].lower()] = line
        elif line.words and not line.words[0].startswith("#"):
            if not rows:
                grid = _grid(path, header)
            rows.append(_values(line))
    if not rows:
        raise FloodlensError(f"{path} holds no values. Export it again as an Esri ASCII grid.")
    values = np.concatenate(rows)
    if values.size != grid.rows * grid.columns:
        raise FloodlensError(
            f"{path} holds {values.size} values, but its header promises {grid.rows} rows of "
            f"{grid.columns}. Correct nrows and ncols, or export it again."
        )
    if grid.rows != grid.columns and [row.size for row in rows] == [grid.rows] * grid.columns:
        raise header["ncols"].error(
            f"ncols is {grid.columns}, but the values come in {grid.columns} rows of {grid.rows}. "
            "Swap ncols and nrows."
        )
    stated = header.get("nodata_value")
    if stated is None or stated.word(1, "NODATA_value").lower() != "nan":
        nodata = -9999.0 if stated is None else stated.value(1, "NODATA_value")
        values[np.isclose(values, nodata, rtol=1e-6, atol=0)] = np.nan
    return grid, np.where(np.isfinite(values), values, np.nan).reshape(grid.shape)


def _values(line: Line) -> FloatArray:
    try:
        return np.array(line.words, dtype=np.float64)
    except ValueError:
        return np.array([line.value(n, f"value {n + 1}") for n in range(len(line.words))])


def _grid(path: Path, header: dict[str, Line]) -> Grid:
    def line(key: str) -> Line:
        if key not in header:
            raise FloodlensError(
                f"{path} has no {key} in its header. An Esri ASCII grid starts with the lines "
                "ncols, nrows, xllcorner, yllcorner and cellsize."
            )
        header[key].refuse_number_at(2)
        return header[key]

    columns, rows = (line(key).count(1, key, least=1) for key in ("ncols", "nrows"))
    size = line("cellsize").value(1, "cellsize", above=0)
    west, south = (
        line(centre).value(1, centre) - size / 2
        if centre in header
        else line(corner).value(1, corner)
        for centre, corner in (("xllcenter", "xllcorner"), ("yllcenter", "yllcorner"))
    )
    if size < _SMALLEST_CELL and abs(west) <= 360 and abs(south) <= 90:
        raise header["cellsize"].error(
            f"cellsize is {size:g}, which looks like degrees. Reproject the grid to metres."
        )
    return Grid(west, south + rows * size, size, rows, columns, _crs(path.with_suffix(".prj")))


def _crs(path: Path) -> str:
    if not path.is_file():
        return ""
    try:
        crs = pyproj.CRS.from_user_input(read_text(path).strip())
    except pyproj.exceptions.CRSError:
        raise FloodlensError(f"{path} is not a coordinate system. Mend or remove it.") from None
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise FloodlensError(f"{path}: {crs.name} is not in metres. Reproject the grids first.")
    return crs.to_wkt()
