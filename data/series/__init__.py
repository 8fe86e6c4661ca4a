"""Read a gauge's record from a table or an agency's export."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Unpack

import numpy as np

from ...core.errors import FloodlensError
from ..text import read_text
from .record import SERIES_OPTIONS, Record, SeriesOptions

__all__ = ["SERIES_OPTIONS", "Record", "SeriesOptions", "read_series"]


def read_series(path: str | os.PathLike[str], **options: Unpack[SeriesOptions]) -> Record:
    """Return the series in a file of ISO times and values in SI units."""
    text = read_text(Path(path))
    rows = re.findall(r"^(\d{4}-\d\d-\d\d[T \d:]*)Z?,([-+\d.eE]*)", text, re.M)
    if not rows:
        raise FloodlensError(f"{path} has no rows of a time and a value. Add some.")
    times, first = np.unique(np.array([row[0] for row in rows], "M8[s]"), return_index=True)
    values = np.array([float(row[1] or "nan") for row in rows])[first]
    is_level = re.search("level|stage", text.partition("\n")[0], re.I)
    kind = options.get("kind") or ("level" if is_level else "discharge")
    return Record(kind, "m" if kind == "level" else "m3/s", times, values)
