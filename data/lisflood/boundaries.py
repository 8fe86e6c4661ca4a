"""LISFLOOD-FP's boundary conditions (.bci) and their time series (.bdy)."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...core.case import DAY, HOUR
from ...core.domain import Boundary, Cell, Domain, FixedLevel, Inflow, NormalSlope, Series
from ..text import Line, read_lines
from .points import locate

_SECONDS = {"second": 1.0, "minute": 60.0, "hour": HOUR, "day": DAY}
_INWARDS = {"N": (1, 0), "S": (-1, 0), "W": (0, 1), "E": (0, -1)}
_LEAST_SLOPE = 1e-4


def read_series(path: Path, start: float) -> dict[str, Series]:
    """Return each series by its lower-case name, with `start` (s) as time 0."""
    lines, series, at = read_lines(path, skip=1), {}, 0
    while at < len(lines):
        name = lines[at]
        if at + 1 == len(lines):
            raise name.error("a series' name must be followed by its length and unit of time.")
        header = lines[at + 1]
        count = int(header.value(0, "the number of rows", above=0))
        unit = header.word(1, "the unit of time").lower().removesuffix("s")
        if unit not in _SECONDS:
            raise header.error(
                f"the unit {header.words[1]!r} is unknown. Use seconds, hours or days."
            )
        rows = lines[at + 2 : at + 2 + count]
        if len(rows) < count:
            raise header.error(
                f"{count} rows are promised but {len(rows)} follow. Correct the count."
            )
        values = np.array([row.value(0, "the value") for row in rows])
        times = np.array([row.value(1, "the time") for row in rows]) * _SECONDS[unit] - start
        if (backwards := np.flatnonzero(np.diff(times) <= 0)).size:
            raise rows[backwards[0] + 1].error("time must rise. Each row is a value, then a time.")
        series[name.words[0].lower()] = Series(times, values)
        at += 2 + count
    return series


def read_boundaries(
    path: Path, series: dict[str, Series], domain: Domain, notes: list[str]
) -> Iterator[Boundary]:
    """Yield the boundaries, adding to `notes` where one is only approximated."""
    for line in read_lines(path):
        side, kind = line.words[0].upper(), line.word(3, "the boundary's type").upper()
        if side not in (*_INWARDS, "P", "F"):
            raise line.error(f"a boundary starts with N, E, S, W or P, not {line.words[0]!r}.")
        if kind == "CLOSED":
            continue
        on_edge = side in _INWARDS
        cells = _edge_cells(line, side, domain) if on_edge else (locate(line, 1, domain),)
        if kind in ("HFIX", "HVAR"):
            yield FixedLevel(cells, _forcing(line, series), inside=not on_edge)
        elif kind in ("QFIX", "QVAR"):
            # Flows are per metre of width. On an edge, a channel takes them over its own width.
            flow, size = _forcing(line, series), domain.grid.cell_size
            widths = [(domain.channel_width[cell] if on_edge else 0) or size for cell in cells]
            for width in dict.fromkeys(widths):
                same = tuple(cell for cell, w in zip(cells, widths, strict=True) if w == width)
                yield Inflow(same, Series(flow.times, flow.values * width * len(same)))
        elif kind == "FREE" and len(line.words) > 4:
            yield NormalSlope(cells, line.value(4, "the slope", above=0))
        elif kind == "FREE" and on_edge:
            slope = _bed_slope(cells, side, domain)
            notes.append(
                f"{path.name}, line {line.number}: FREE has no slope, so the bed's ({slope:.2g}) is "
                "used, where LISFLOOD-FP follows the water surface."
            )
            yield NormalSlope(cells, slope)
        else:
            raise line.error(
                f"the type {line.words[3]!r} cannot be honoured. "
                "Use CLOSED, FREE with a slope, HFIX, HVAR, QFIX or QVAR."
            )


def _forcing(line: Line, series: dict[str, Series]) -> Series:
    if line.words[3].upper().endswith("FIX"):
        return Series.constant(line.value(4, "the boundary's value"))
    name = line.word(4, "the series' name")
    if name.lower() not in series:
        known = f"It has {', '.join(series)}." if series else "Add a bdyfile that has it."
        raise line.error(f"the series {name!r} is not in the bdyfile. {known}")
    return series[name.lower()]


def _edge_cells(line: Line, side: str, domain: Domain) -> tuple[Cell, ...]:
    grid = domain.grid
    low, high = sorted((line.value(1, "the edge's start"), line.value(2, "the edge's end")))
    centres = grid.x if side in "NS" else grid.y
    along = np.flatnonzero((centres >= low) & (centres <= high)).tolist()
    if not along:
        along = np.flatnonzero(np.abs(centres - (low + high) / 2) <= grid.cell_size / 2)[
            :1
        ].tolist()
    across = {"N": 0, "W": 0, "S": grid.rows - 1, "E": grid.columns - 1}[side]
    cells = [(across, n) if side in "NS" else (n, across) for n in along]
    if not (cells := [cell for cell in cells if np.isfinite(domain.ground[cell])]):
        raise line.error(
            f"no terrain lies on the {side} edge from {low:g} to {high:g}. "
            f"That edge runs from {centres.min():g} to {centres.max():g}."
        )
    return tuple(cells)


def _bed_slope(cells: tuple[Cell, ...], side: str, domain: Domain) -> float:
    """The fall of the bed towards the edge, at the lowest of the cells."""
    bed, (down, across) = domain.bed, _INWARDS[side]
    row, column = min(cells, key=lambda cell: bed[cell])
    inner = np.clip(row + down, 0, bed.shape[0] - 1), np.clip(column + across, 0, bed.shape[1] - 1)
    return float(np.fmax((bed[inner] - bed[row, column]) / domain.grid.cell_size, _LEAST_SLOPE))
