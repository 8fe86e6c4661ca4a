"""An event with the observing network that the settings ask for."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..case import HOUR, LEVEL, Case, Gauge, Overpass
from ..errors import FloodlensError
from ..settings import Settings

_MOST_OVERPASSES, _MOST_GAUGES = 100, 12
_SNAP = 1.5
"""A gauge within this many cells of a river is put in it."""


def with_network(case: Case, settings: Settings) -> Case:
    """Return the case with any added gauges, and its images at the times asked for."""
    hours = settings.overpass_hours if settings.uses("overpass_hours", case) else []
    places = settings.added_gauges if settings.uses("added_gauges", case) else []
    return _changed(case, tuple(hours), tuple(places)) if hours or places else case


@lru_cache(maxsize=8)
def _changed(case: Case, hours: tuple[float, ...], places: tuple[str, ...]) -> Case:
    """Cached, so that one network is one case, whose truth is run once."""
    if len(places) > _MOST_GAUGES:
        raise FloodlensError(f"added_gauges has {len(places)}. Give at most {_MOST_GAUGES}.")
    added = (_gauge_at(case, place, f"New {n}") for n, place in enumerate(places, start=1))
    case = replace(case, gauges=(*case.gauges, *added))
    return _with_overpasses(case, hours) if hours else case


def _with_overpasses(case: Case, hours: tuple[float, ...]) -> Case:
    if not 0 < min(hours) <= max(hours) <= case.duration / HOUR or len(hours) > _MOST_OVERPASSES:
        raise FloodlensError(
            f"overpass_hours must be after hour 0 and up to hour {case.duration / HOUR:g}, where "
            f"{case.name} ends, and at most {_MOST_OVERPASSES} of them."
        )
    times = np.unique(case.times[np.searchsorted(case.times, np.array(hours) * HOUR)])
    usual = case.overpass_times[list(case.shown_first or (0, -1))]
    peak, recession = np.abs(times - usual[:, None]).argmin(axis=1).tolist()
    return replace(case, overpasses=tuple(map(Overpass, times)), shown_first=(peak, recession))


def _gauge_at(case: Case, place: str, name: str) -> Gauge:
    """In a river, the zero is a metre above the bed; on the floodplain, it is the ground."""
    domain, grid = case.domain, case.domain.grid
    if case.quantity != LEVEL:
        raise FloodlensError(f"{case.name} measures discharge, so it takes no added gauges.")
    try:
        x, y = map(float, place.split(":"))
        cell = grid.locate(x, y)
    except (ValueError, OverflowError):
        example = f"{grid.x.mean():.0f}:{grid.y.mean():.0f}"
        raise FloodlensError(
            f"added_gauges has {place!r}. Write EASTING:NORTHING, as {example}."
        ) from None
    distance = np.hypot(grid.x - x, grid.y[:, None] - y) / grid.cell_size
    distance[(domain.channel_width == 0) | np.isnan(domain.ground)] = np.inf
    if in_river := distance.min() <= _SNAP:
        row, column = np.unravel_index(distance.argmin(), grid.shape)
        cell = int(row), int(column)
    if cell is None or np.isnan(domain.ground[cell]):
        raise FloodlensError(
            f"No flood reaches {place}, so a gauge there would read nothing. Choose a place on the "
            "river or its floodplain."
        )
    bed, bank = float(domain.bed[cell]), float(domain.ground[cell])
    zero, warning = (min(bed + 1, bank), bank) if in_river else (bed, np.nan)
    return Gauge(name, grid.x[cell[1]], grid.y[cell[0]], cell, zero, warning)
