"""Read a user's daily table of rain, flow, and evaporation or temperature."""

from __future__ import annotations

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.arrays import FloatArray
from ..core.errors import FloodlensError
from ..core.models.catchment import CUBIC_METRES_PER_SECOND, DailyRecord
from ..core.models.evaporation import hamon_evaporation
from .daily_dates import read_days
from .text import Line, read_text

_NAMES = {
    "date": "date|day|time|datetime|timestamp",
    "rain": "rain|rainfall|precipitation|precip|prcp|p",
    "flow": "flow|discharge|streamflow|runoff|q",
    "evaporation": "(?:potential )?(?:evaporation|evapotranspiration)|evap|pet|pe|etp|e",
    "temperature": "(?:air |mean )?temperature|temp|tmean|t",
}
_DEPTH = "mm|mm/?d|mm/?day|mmd-1|mmday-1|mmperday"
_DISCHARGE = r"m\^?3/?s|m\^?3s-1|cumecs?|cms"
_UNITS = {
    "date": (".*", ""),
    "rain": (_DEPTH, "mm/day"),
    "flow": (f"{_DEPTH}|{_DISCHARGE}", "mm/day or m3/s"),
    "evaporation": (_DEPTH, "mm/day"),
    "temperature": ("(?:°|deg|degrees)?(?:c|celsius)", "°C"),
}
"""For each column, the ways to write its unit, and the way that messages suggest."""
_RANGES = {"rain": (0, 2000), "evaporation": (0, 30), "temperature": (-70, 45)}
_GAPS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--"}
_GAP_CODES = (-9, -99, -99.9, -99.99, -999, -999.9, -9999, -99999)
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class _Column:
    position: int
    unit: str


def read_catchment_csv(
    path: Path, *, latitude: float | None = None, area_km2: float | None = None
) -> DailyRecord:
    """Return the record in mm/day. Flow is read as m3/s if `area_km2` is given.

    Temperature is used, with `latitude` (degrees north), only if there is no evaporation column.
    """
    if latitude is not None and not -90 <= latitude <= 90:
        raise FloodlensError(f"--latitude is {latitude:g}. Give degrees north, from -90 to 90.")
    if area_km2 is not None and not 0 < area_km2 < math.inf:
        raise FloodlensError(f"--area is {area_km2:g}. Give the catchment's area in km2, above 0.")
    header, rows = _read_table(path)
    columns = _find_columns(header)
    days, order = read_days(rows, columns.pop("date").position)
    values = _read_numbers([rows[index] for index in order], columns)
    if "evaporation" in values:
        evaporation = values["evaporation"]
    elif latitude is None:
        raise header.error("evaporation from temperature needs the latitude. Add --latitude.")
    else:
        day_of_year = (days - days.astype("datetime64[Y]")).astype(int) + 1
        evaporation = hamon_evaporation(values["temperature"], day_of_year, latitude)
    flow = _as_depth(header, values["flow"], columns["flow"].unit, area_km2)
    _check_balance(path, values["rain"], flow)
    return DailyRecord(str(path), days, values["rain"], evaporation, flow)


def _read_table(path: Path) -> tuple[Line, list[Line]]:
    """Return the header and the rows below it, less blank ones and `#` comments."""
    lines = list(enumerate(read_text(path).splitlines(), start=1))
    headers = (
        (_split(path, *line, delimiter), delimiter) for line in lines[:100] for delimiter in ",;\t|"
    )
    header, delimiter = max(headers, key=lambda pair: _known(pair[0]), default=(None, ""))
    if header is None or _known(header) < 2:
        raise FloodlensError(
            f"{path} has no header that names its columns. "
            "Make its first line: date,rain,flow,evaporation (or temperature)."
        )
    rows = [_split(path, *line, delimiter) for line in lines[header.number :]]
    rows = [row for row in rows if any(row.words) and not row.words[0].startswith("#")]
    if not rows:
        raise header.error("no rows follow this header. Add one row for each day.")
    width = max(position for position, word in enumerate(header.words) if word) + 1
    for row in rows:
        if any(row.words[width:]):
            raise row.error(
                f"there are more values than the header's {width} names. "
                "Name every column, and write decimals with a point."
            )
    return header, rows


def _split(path: Path, number: int, text: str, delimiter: str) -> Line:
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise Line(path, number, ()).error(f"{error}. Save the table as CSV.") from None
    return Line(path, number, tuple(cell.strip() for cell in cells))


def _heading(word: str) -> tuple[str, str] | None:
    """Return the quantity and the unit in a heading such as `Rain (mm)` or `flow_m3s`."""
    text = " ".join(word.lstrip("#").casefold().replace("_", " ").replace("³", "3").split())
    for quantity, names in _NAMES.items():
        if found := re.fullmatch(rf"(?:{names})(?:[ (\[](.*))?", text):
            return quantity, re.sub(r"[ ()\[\]]", "", found[1] or "")
    return None


def _known(line: Line) -> int:
    return len({heading[0] for word in line.words if (heading := _heading(word))})


def _find_columns(header: Line) -> dict[str, _Column]:
    named: dict[str, list[_Column]] = {}
    for position, word in enumerate(header.words):
        if heading := _heading(word):
            named.setdefault(heading[0], []).append(_Column(position, heading[1]))
    columns = {}
    drying = (
        "temperature" if "temperature" in named and "evaporation" not in named else "evaporation"
    )
    for quantity in ("date", "rain", "flow", drying):
        if quantity not in named:
            other = " (or temperature)" if quantity == "evaporation" else ""
            raise header.error(f"no column is named {quantity}{other}. Add or rename one.")
        spellings, unit = _UNITS[quantity]
        usable = [c for c in named[quantity] if not c.unit or re.fullmatch(spellings, c.unit)]
        if not usable:
            word = header.words[named[quantity][0].position]
            raise header.error(
                f"{word!r} is not known to be in {unit}. Convert it if need be, "
                f"and name it {quantity}."
            )
        if len(usable) > 1:
            words = " and ".join(repr(header.words[column.position]) for column in usable)
            raise header.error(f"{words} could each be the {quantity}. Keep one of them.")
        columns[quantity] = usable[0]
    return columns


def _read_numbers(rows: list[Line], columns: dict[str, _Column]) -> dict[str, FloatArray]:
    cells = {
        quantity: [(row, row.word(column.position, f"the {quantity}")) for row in rows]
        for quantity, column in columns.items()
    }
    _check_decimal_marks([cell for column in cells.values() for cell in column])
    return {
        quantity: np.array([_value(row, word, quantity) for row, word in column])
        for quantity, column in cells.items()
    }


def _check_decimal_marks(cells: list[tuple[Line, str]]) -> None:
    """A comma is a decimal mark only if no number has a point and some cannot be thousands."""
    numbers = [(row, word) for row, word in cells if _NUMBER.fullmatch(word)]
    commas, points = ([cell for cell in numbers if mark in cell[1]] for mark in ",.")
    thousands = all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", word) for _, word in commas)
    if commas and (points or thousands):
        row, word = min(commas, points or commas, key=len)[0]
        raise row.error(
            f"the mark in {word!r} could be for decimals or for thousands. "
            "Use a decimal point throughout, and no thousands separator."
        )


def _value(row: Line, word: str, quantity: str) -> float:
    if word.casefold() in _GAPS:
        value = math.nan
    elif _NUMBER.fullmatch(word):
        value = float(word.replace(",", "."))
    else:
        raise row.error(
            f"the {quantity} is {word!r}, which is not a number. "
            "Write digits and a decimal point only."
        )
    if quantity == "flow":
        if (value < 0 and value not in _GAP_CODES) or math.isinf(value):
            raise row.error(f"the flow is {word}. Give 0 or more, or leave a gap empty.")
        return value if value >= 0 else math.nan
    if math.isnan(value):
        raise row.error(f"the {quantity} is missing. Fill it in: only the flow may have gaps.")
    least, most = _RANGES[quantity]
    if not least <= value <= most:
        raise row.error(
            f"the {quantity} is {word}. Give {_UNITS[quantity][1]}, from {least} to {most}."
        )
    return value


def _as_depth(header: Line, flow: FloatArray, unit: str, area_km2: float | None) -> FloatArray:
    if area_km2 is None:
        if re.fullmatch(_DISCHARGE, unit):
            raise header.error("the flow is in m3/s. Add --area, the catchment's area in km2.")
        return flow
    if re.fullmatch(_DEPTH, unit):
        raise header.error("the flow is in mm/day, but --area is for m3/s. Leave out --area.")
    return flow / (area_km2 * CUBIC_METRES_PER_SECOND)


def _check_balance(path: Path, rain: FloatArray, flow: FloatArray) -> None:
    """Over a year or more, far more flow than rain means a wrong unit or area."""
    if len(rain) >= 365 and np.isfinite(flow).any() and np.nanmean(flow) > 1.5 * rain.mean():
        raise FloodlensError(
            f"{path}: the mean flow, {np.nanmean(flow):.3g} mm/day, is far above the mean rain, "
            f"{rain.mean():.3g} mm/day. If the flow is in m3/s, give the area in km2 with --area."
        )
