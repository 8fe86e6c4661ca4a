"""`buscot-1992`: the Thames at Buscot, with the flood that a satellite saw in December 1992.

The overpass time is not in the data, so this is the customary experiment: 73 m3/s, held until the
flood has settled. The rise from a low river, and all the hours, are nominal.
"""

from dataclasses import replace

import numpy as np
import rasterio
from scipy.ndimage import distance_transform_edt

from ...core.arrays import IntArray
from ...core.case import HOUR, Case, Overpass, Source, Terrain
from ...core.domain import Domain, FrictionZone, Inflow, Series
from ..lisflood.model import read_model
from ..lisflood.points import gauge_in_cell
from ..public import BUSCOT_EXTENT, BUSCOT_MODEL
from .event import Event
from .places import BUSCOT

_FLOW = Series(np.array([0.0, 12 * HOUR]), np.array([15.0, 73.0]))
_FRICTION = FrictionZone("floodplain", 1 / 0.06), FrictionZone("channel", 1 / 0.03)
"""Textbook values for pasture and a lowland river. The file's own are left from a calibration."""
_SPREADS = {"friction": 0.25, "a": 0.1, "b": 5.0, "c": 900.0, "dH": 0.1}
_ZONES, _FLOODPLAIN_HEIGHT, _FLOODPLAIN_REACH = 5, 1.0, 500.0


def build(event: Event, size: str) -> Case:
    """Both sizes share the one grid."""
    case = read_model(BUSCOT_MODEL["par"].path)
    boundaries = tuple(
        replace(b, discharge=_FLOW) if isinstance(b, Inflow) else b for b in case.domain.boundaries
    )
    grid = replace(case.domain.grid, crs="EPSG:27700")
    domain = replace(case.domain, grid=grid, boundaries=boundaries, friction=_FRICTION)
    with rasterio.open(BUSCOT_EXTENT.path) as image:
        extent = image.read(1)
    river = np.argwhere(domain.channel_width.T > 0)[:, ::-1].tolist()
    places = {"Upper reach": 0.15, "Middle reach": 0.5, "Lower reach": 0.8}
    return Case(
        event.name,
        event.title,
        np.datetime64("1992-12-01T00:00:00"),
        48 * HOUR,
        domain,
        Terrain.of_domain(domain, _zones(domain)),
        event.sources,
        gauges=tuple(
            gauge_in_cell(name, tuple(river[int(share * len(river))]), domain)
            for name, share in places.items()
        ),
        overpasses=(Overpass(36 * HOUR, extent),),
        shown_first=(0, 0),
        initial_depth=case.initial_depth,
        spin_up=6 * HOUR,
        frame_interval=HOUR,
        spreads=_SPREADS,
        places=BUSCOT,
    )


def _zones(domain: Domain) -> IntArray:
    """Five stretches, from west to east, of the low land near the river."""
    in_river, columns = domain.channel_width > 0, np.arange(domain.grid.columns)
    banks = np.polyval(np.polyfit(np.nonzero(in_river)[1], domain.ground[in_river], 1), columns)
    near = distance_transform_edt(~in_river) * domain.grid.cell_size <= _FLOODPLAIN_REACH
    low = (domain.ground < banks + _FLOODPLAIN_HEIGHT) & near & ~in_river
    return np.where(low, 1 + columns * _ZONES // columns.size, 0).astype(np.int8)


EVENT = Event(
    "buscot-1992",
    "Thames at Buscot, December 1992",
    {
        "terrain": Source(True, "surveyed (the LISFLOOD-FP test case, as set up by M. Balbi)"),
        "forcing": Source(
            True, "the customary measured 73 m³/s, held steady; its rise and the hours are nominal"
        ),
        "observations": Source(True, "one flood extent observed by satellite; no gauge record"),
    },
    "sis-ess",
    build,
    (*BUSCOT_MODEL.values(), BUSCOT_EXTENT),
)
