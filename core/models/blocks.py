"""One block of members over one stretch of time, as a task that any thread or machine can run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from .kernel import Block, advance_block
from .lanes import LANES
from .mesh import Tables


@dataclass(frozen=True, eq=False)
class Stretch:
    """What all blocks share. `kernel.advance_block` describes the fields."""

    tables: Tables
    ticks: FloatArray
    probes: IntArray
    meters: IntArray
    frame_of_tick: IntArray


@dataclass(frozen=True, eq=False)
class BlockTask:
    """Up to `LANES` members, along each array's first axis. Only the `sound` ones are run."""

    stretch: Stretch
    start: Block
    friction: FloatArray
    forcing: FloatArray
    sound: BoolArray


@dataclass(frozen=True, eq=False)
class BlockResult:
    """The task's members that did not fail, numbered `kept`, along each array's last axis."""

    kept: IntArray
    end: Block
    probe_depth: FloatArray
    metered: FloatArray
    frames: FloatArray
    steps: int


def all_finite(*arrays: FloatArray) -> BoolArray:
    """Return which members, along each array's first axis, have only finite values."""
    return np.all([np.isfinite(a).all(axis=tuple(range(1, a.ndim))) for a in arrays], axis=0)


def run_block(task: BlockTask) -> BlockResult | None:
    """Advance a block, leaving the task as it was. Return None if every member fails.

    Members share a time step, so the rest start again without one that fails.
    """
    stretch, kept, steps = task.stretch, np.flatnonzero(task.sound), 0
    tables = Tables(*map(_as_compiled, stretch.tables))
    ticks, frame_count = stretch.ticks.size, int((stretch.frame_of_tick >= 0).sum())
    while count := kept.size:
        lanes = np.resize(kept, LANES)
        block = Block(*(_lanes_last(whole[lanes]) for whole in task.start))
        probe_depth = np.empty((ticks, stretch.probes.size, LANES), np.float32)
        metered = np.empty((ticks, stretch.meters.size, LANES), np.float32)
        frames = np.empty((frame_count, tables.cells.size, LANES), np.float32)
        steps += advance_block(
            tables,
            block,
            _lanes_last(task.friction[lanes]),
            _as_compiled(stretch.ticks),
            _lanes_last(task.forcing[lanes]),
            _as_compiled(stretch.probes),
            probe_depth,
            _as_compiled(stretch.meters),
            metered,
            _as_compiled(stretch.frame_of_tick),
            frames,
        )
        sound = all_finite(*(part.T for part in block))[:count]
        if sound.all():
            end = Block(*(part[:, :count] for part in block))
            depths, flows, maps = (part[..., :count] for part in (probe_depth, metered, frames))
            return BlockResult(kept, end, depths, flows, maps, steps)
        kept = kept[sound]
    return None


def _lanes_last(array: FloatArray) -> FloatArray:
    return np.ascontiguousarray(np.moveaxis(array, 0, -1))


def _as_compiled(value: Any) -> Any:
    """An array that came over a network may be read-only, for which numba would compile anew."""
    return np.require(value, requirements="CAW") if isinstance(value, np.ndarray) else value
