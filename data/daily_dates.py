"""Read a column that holds one date for each day, however the dates are written."""

from __future__ import annotations

import re
from datetime import date

import numpy as np

from ..core.arrays import IntArray
from .text import Line

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = re.compile(
    r"[T ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M)?\s*(Z|UTC|GMT|[+-][\d:]+)?$", re.I
)


def read_days(rows: list[Line], position: int) -> tuple[np.ndarray, IntArray]:
    """Return consecutive days, and the order of the rows that gives them. Times are ignored.

    Dates such as 01/02/2004 are read day first or month first, whichever fits every row.
    """
    words = [row.word(position, "the date") for row in rows]
    day_first, month_first = ([_date(word, first) for word in words] for first in (True, False))
    dates = min(day_first, month_first, key=lambda reading: reading.count(None))
    if None in dates:
        index = dates.index(None)
        raise rows[index].error(
            f"{words[index]!r} is not a date, or not in the other rows' form. Write YYYY-MM-DD."
        )
    if None not in day_first + month_first and day_first != month_first:
        index = next(i for i, day in enumerate(day_first) if day != month_first[i])
        raise rows[index].error(
            f"day and month are ambiguous in {words[index]!r}, which could be "
            f"{day_first[index]} or {month_first[index]}. Write YYYY-MM-DD."
        )
    days = np.array(dates, "datetime64[D]")
    order = np.argsort(days, kind="stable")
    days = days[order]
    for index in np.flatnonzero(np.diff(days).astype(int) != 1).tolist():
        before, row = rows[order[index]], rows[order[index + 1]]
        if days[index] == days[index + 1]:
            raise row.error(f"{days[index]} is on line {before.number} too. Give one row a day.")
        raise row.error(
            f"the dates jump from {days[index]} to {days[index + 1]}. "
            "Add the missing days; their flow may be empty."
        )
    return days, order


def _date(word: str, day_first: bool) -> date | None:
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", _TIME.sub("", word).strip())
    parts = re.split(r"[-/.,\s]+", text.casefold().rstrip("."))
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[1].isalpha() or (day_first and parts[0].isdigit()):
        day, month, year = parts
    else:
        month, day, year = parts
    named = [n for n, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month)]
    try:
        return date(int(year), named[0] if named else int(month), int(day)) if year[3:] else None
    except (ValueError, OverflowError):
        return None
