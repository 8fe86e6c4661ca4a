"""What reading a series gives, and the options that settle what a file leaves open."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from ...core.arrays import FloatArray


@dataclass(frozen=True)
class Record:
    """One quantity at one place, in SI units and UTC."""

    kind: str
    """level, discharge, rain, or unknown if neither the file nor the options say."""
    unit: str
    """m, m3/s or mm; empty if the kind is unknown."""
    times: np.ndarray
    """datetime64[s], strictly rising."""
    values: FloatArray
    """NaN in gaps."""
    notes: tuple[str, ...] = ()
    """Sentences on what was converted, assumed or left out."""
    format: str = "table"
    column: str = ""
    station: str = ""
    position: tuple[float, float] | None = None
    """Longitude and latitude (WGS84)."""
    annual_peaks: bool = False
    """Whether the file says that each value is the peak of one water year."""


class SeriesOptions(TypedDict, total=False):
    """The keywords of `read_series`. Flags and TOML keys have the same names."""

    kind: str | None
    unit: str | None
    column: str | None
    station: str | None
    day_first: bool | None
    time_zone: str | None
    decimal: str | None
    missing: str | float | list[str | float] | None
    duplicates: str | None
    sheet: str | None
    variable: str | None
    encoding: str | None


SERIES_OPTIONS = tuple(SeriesOptions.__annotations__)


def option(name: str) -> str:
    """Name an option for a message, as both a key and a flag."""
    return f"{name} (--{name.replace('_', '-')})"


def listed(names: Iterable[str], most: int = 8) -> str:
    """Quote the first few names for a message."""
    quoted = [repr(name[:80]) for name in names]
    return ", ".join(quoted[:most]) + (", ..." if quoted[most:] else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
