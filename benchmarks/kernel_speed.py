"""Cell-steps a second on one core, for our kernel and for landlab, on the same all-wet plane."""

import time

import numpy as np

from floodlens.core.domain import Domain, FrictionZone
from floodlens.core.grid import Grid
from floodlens.core.models.hydraulics import HydraulicModel

SIDE, CELL_SIZE, MANNING, THETA, MEMBERS = 100, 50.0, 0.04, 0.9, 64
GROUND = np.tile(-1e-4 * CELL_SIZE * np.arange(SIDE), (SIDE, 1))
DEPTH = np.full((SIDE, SIDE), 2.0)


def ours() -> float:
    grid, friction = Grid(0, 0, CELL_SIZE, SIDE, SIDE), (FrictionZone("plane", 1 / MANNING),)
    model = HydraulicModel(
        Domain(grid, GROUND, friction, theta=THETA), initial_depth=DEPTH, workers=1
    )
    state = model.select(model.start({}), np.zeros(MEMBERS, int))
    model.advance(state, {}, np.array([0.0, 60.0]))
    began = time.perf_counter()
    steps = model.advance(state, {}, np.array([0.0, 20_000.0])).state.steps
    return steps * SIDE**2 * MEMBERS / (time.perf_counter() - began)


def landlab() -> float:
    from landlab import RasterModelGrid
    from landlab.components import OverlandFlow

    grid = RasterModelGrid((SIDE, SIDE), xy_spacing=CELL_SIZE)
    grid.add_field("topographic__elevation", GROUND.ravel().copy(), at="node")
    grid.add_field("surface_water__depth", DEPTH.ravel().copy(), at="node")
    grid.set_closed_boundaries_at_grid_edges(True, True, True, True)
    flow = OverlandFlow(grid, mannings_n=MANNING, theta=THETA)
    flow.overland_flow()
    began, steps = time.perf_counter(), 1000
    for _ in range(steps):
        flow.overland_flow()
    return steps * SIDE**2 / (time.perf_counter() - began)
