"""The compiled local-inertial solver for one block of members.

Bates et al. (2010) with the weighting of de Almeida et al. (2012) and the sub-grid channel of
Neal et al. (2012). Every array's last axis is the member. Volumes are metres over a whole cell,
so that a flow is in m/s and moving water is one subtraction and one addition.

numba's cache watches this file alone: after editing `lanes.py`, delete `__pycache__`.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray
from .lanes import (
    LANES,
    Lanes,
    absolute,
    any_above,
    guess_inverse_cube_root,
    largest,
    load,
    maximum,
    minimum,
    repeat,
    square_root,
    store,
    where_above,
)
from .mesh import Records, Tables

GRAVITY = 9.81
FILM = 1e-3
"""Water shallower than this (m) does not flow."""
ABYSS = 1e3
"""A member deeper than this (m) has failed."""

_compiled = numba.njit(cache=True, nogil=True, error_model="numpy")
_inlined = numba.njit(error_model="numpy", forceinline=True)


class Block(NamedTuple):
    """The state of LANES members, changed in place.

    `flow` is the discharge per unit width (m2/s) on faces, then weirs. `ledger` has two rows: all
    that came in, and all that left.
    """

    volume: FloatArray
    flow: FloatArray
    ledger: FloatArray


@_inlined
def _inverse_cube_root(value: Lanes) -> Lanes:
    """Two Newton steps from the first guess: relative error under 2e-5."""
    root = guess_inverse_cube_root(value)
    third = value * (1 / 3)
    root = root * (4 / 3 - (third * root) * (root * root))
    return root * (4 / 3 - (third * root) * (root * root))


@_inlined
def _depth_of(volume: Lanes, cell: Any) -> Lanes:
    """The channel fills first; above its banks the whole cell does."""
    return minimum(volume * cell.narrowing, volume + (cell.bank_depth - cell.bank_volume))


@_inlined
def _volume_of(depth: Lanes, cell: Any) -> Lanes:
    return maximum(depth / cell.narrowing, depth - (cell.bank_depth - cell.bank_volume))


@_inlined
def _drop(first: Lanes, second: Lanes) -> Lanes:
    """The difference of two levels, to the nearest 2 microns, so that rounding stirs no lake."""
    return ((first - second) + 24.0) - 24.0


@_inlined
def _transfer(volume: FloatArray, depth: FloatArray, face: Any, flow: Lanes, reach: float) -> Lanes:
    """Move water across a face, never more than the giving cell holds; return the flow allowed."""
    first, second = load(volume, face.first), load(volume, face.second)
    # Adding and removing a number larger than either volume rounds the amount to digits that
    # both cells can hold. Otherwise a steady river loses the same last digit at every step.
    coarse = (load(depth, face.first) + load(depth, face.second)) * 2.0
    wanted = (flow * reach + coarse) - coarse
    moved = maximum(minimum(wanted, first), 0.0 - second)
    store(volume, face.first, first - moved)
    store(volume, face.second, second + moved)
    if any_above(absolute(wanted), absolute(moved)):
        return flow + (moved - wanted) / reach
    return flow


@_compiled
def _flow_over_faces(
    faces: Records,
    active: IntArray,
    depth: FloatArray,
    volume: FloatArray,
    old: FloatArray,
    new: FloatArray,
    friction: FloatArray,
    step: float,
    cell_size: float,
    theta: float,
) -> None:
    push, ratio = np.float32(GRAVITY * step / cell_size), np.float32(step / cell_size)
    drag = np.float32(GRAVITY * step)
    for number in active:
        face = faces[number]
        first = load(depth, face.first) + face.first_bed
        second = load(depth, face.second) + face.second_bed
        height = maximum(first, second)
        if not any_above(height, FILM):
            store(new, number, repeat(0.0))
            continue
        flow = load(old, number)
        safe = maximum(height, FILM)
        # 1 / (h R^(4/3)) is h^(-7/3) on the floodplain, where the hydraulic radius R is h.
        if face.wall > 0:
            perimeter = 1.0 + safe * face.wall
            root = _inverse_cube_root(safe / perimeter)
            square = root * root
            resistance = square * square / safe
        else:
            root = _inverse_cube_root(safe)
            square = root * root
            resistance = (square * square) * (square * root)
        loss = load(friction, face.zone) * (face.roughness * drag) * absolute(flow)
        if theta < 1:
            beside = load(old, face.before) + load(old, face.after)
            flow = flow * theta + beside * (0.5 - 0.5 * theta)
        flow = (flow + height * push * _drop(first, second)) / (1.0 + loss * resistance)
        flow = where_above(height, FILM, flow)
        store(new, number, _transfer(volume, depth, face, flow, face.width * ratio))


@_compiled
def _flow_over_weirs(
    weirs: Records,
    active: IntArray,
    offset: int,
    depth: FloatArray,
    volume: FloatArray,
    old: FloatArray,
    new: FloatArray,
    step: float,
    cell_size: float,
) -> None:
    """Inertial flow against an implicit head loss, whose steady state is the weir law.

    The law applied directly would ring when drowned, as its slope is infinite at zero head.
    """
    pull, ratio = np.float32(GRAVITY * step / cell_size), np.float32(step / cell_size)
    for number in active:
        weir = weirs[number]
        push = pull / weir.inertia
        first = load(depth, weir.first) + weir.first_bed
        second = load(depth, weir.second) + weir.second_bed
        head = maximum(first, second)
        if not any_above(head, FILM):
            store(new, offset + number, repeat(0.0))
            continue
        safe = maximum(head, FILM)
        drop = _drop(maximum(first, 0.0), maximum(second, 0.0))
        submergence = maximum(absolute(drop) / safe, 1 / weir.drowned)
        loss = submergence * (push / weir.coefficient**2) / safe
        driven = load(old, offset + number) + safe * push * drop
        flow = (driven + driven) / (1.0 + square_root(1.0 + 4.0 * loss * absolute(driven)))
        flow = where_above(head, FILM, maximum(flow, flow * weir.reversible))
        store(new, offset + number, _transfer(volume, depth, weir, flow, weir.width * ratio))


@_inlined
def _set_volume(volume: FloatArray, tally: FloatArray, cell: int, wanted: Lanes) -> None:
    """Set a cell's volume from outside the model, and book the change."""
    change = wanted - load(volume, cell)
    store(volume, cell, wanted)
    store(tally, 0, load(tally, 0) + maximum(change, 0.0))
    store(tally, 1, load(tally, 1) - minimum(change, 0.0))


@_inlined
def _conveyance(drain: Any, depth: FloatArray, friction: FloatArray) -> Lanes:
    """Uniform flow down a slope of 1, per unit of cell size."""
    height = load(depth, drain.cell) - drain.sill
    safe = maximum(height, FILM)
    root = _inverse_cube_root(safe / (1.0 + safe * drain.wall))
    manning = square_root(load(friction, drain.zone) * drain.roughness)
    return where_above(height, FILM, safe * drain.width / (root * root * manning))


@_compiled
def _drain_outlets(
    tables: Tables,
    depth: FloatArray,
    volume: FloatArray,
    friction: FloatArray,
    tally: FloatArray,
    step: float,
) -> None:
    """A rating curve is read at the level that the step ends on, so a steep one cannot ring."""
    drains = tables.drains
    for outlet in tables.outlets:
        total, level, rise, fall = repeat(1e-10), repeat(0.0), repeat(0.0), repeat(0.0)
        for number in range(outlet.start, outlet.stop):
            drain = drains[number]
            cell, before = tables.cells[drain.cell], load(depth, drain.cell)
            conveyance = whole_cell = _conveyance(drain, depth, friction)
            if drain.sibling != number:
                whole_cell += _conveyance(drains[drain.sibling], depth, friction)
            total += conveyance
            level += conveyance * (before + drain.bed)
            gained = load(volume, drain.cell) - _volume_of(before, cell)
            rise += conveyance * cell.narrowing * gained
            fall += conveyance * cell.narrowing * whole_cell
        # The level would `rise` if nothing left, and `fall` for each metre that did.
        level, rise, fall = level / total, rise / total, fall / total / total
        rate, gradient = total * (outlet.root_slope / tables.cell_size), repeat(0.0)
        for number in range(outlet.table_start, outlet.table_stop):
            segment = tables.segments[number]
            above = level - segment.level
            rate += minimum(maximum(above, 0.0), segment.rise) * segment.gradient
            gradient = maximum(gradient, where_above(above, 0.0, segment.gradient))
        leaving = maximum(rate + gradient * rise, 0.0) * step / (1.0 + gradient * fall * step)
        for number in range(outlet.start, outlet.stop):
            drain = drains[number]
            held = load(volume, drain.cell)
            taken = minimum(leaving * _conveyance(drain, depth, friction) / total, held)
            _set_volume(volume, tally, drain.cell, held - taken)


@_inlined
def _forcing_at(forcing: FloatArray, series: int, tick: int, part: float) -> Lanes:
    row = np.int64(series) * forcing.shape[1] + tick
    start = load(forcing, row)
    return start + (load(forcing, row + 1) - start) * part


@_compiled
def _pour(
    sources: Records,
    owed: FloatArray,
    volume: FloatArray,
    tally: FloatArray,
    forcing: FloatArray,
    tick: int,
    part: float,
    step: float,
) -> None:
    """What rounding keeps out of a deep cell is `owed` to it at the next step."""
    for number in range(sources.size):
        source = sources[number]
        flow = _forcing_at(forcing, source.series, tick, part)
        added, held = flow * (source.factor * step) + load(owed, number), load(volume, source.cell)
        filled = held + added
        store(owed, number, added - (filled - held))
        # The operands' order lets a NaN through, so that the member is seen to fail.
        _set_volume(volume, tally, source.cell, maximum(0.0, filled))


@_compiled
def _hold_levels(
    held: Records,
    cells: Records,
    volume: FloatArray,
    tally: FloatArray,
    forcing: FloatArray,
    tick: int,
    part: float,
) -> None:
    for entry in held:
        depth = maximum(_forcing_at(forcing, entry.series, tick, part) + entry.offset, 0.0)
        _set_volume(volume, tally, entry.cell, _volume_of(depth, cells[entry.cell]))


@_compiled
def _infiltrate(cells: Records, volume: FloatArray, tally: FloatArray, seconds: float) -> None:
    """Drain what stands on the ground; the channel does not leak."""
    for number in range(cells.size):
        cell = cells[number]
        if cell.infiltration > 0:
            held = load(volume, number)
            lost = minimum(maximum(held - cell.bank_volume, 0.0), cell.infiltration * seconds)
            _set_volume(volume, tally, number, held - lost)


@_inlined
def _book(tally: FloatArray, ledger: FloatArray) -> None:
    """Move the single-precision tally into the double-precision ledger."""
    for row in range(2):
        for lane in range(LANES):
            ledger[row, lane] += tally[row, lane]
            tally[row, lane] = 0.0


@_compiled
def _update_depths(
    cells: Records, active: IntArray, wet: BoolArray, volume: FloatArray, depth: FloatArray
) -> tuple[float, bool]:
    """Return the greatest depth, and whether water has reached a cell that was dry."""
    deepest, spread = repeat(FILM), False
    for number in active:
        value = _depth_of(load(volume, number), cells[number])
        store(depth, number, value)
        deepest = maximum(value, deepest)
        if not wet[number] and any_above(value, FILM):
            wet[number] = spread = True
    return largest(deepest), spread


@_compiled
def _touching(faces: Records, wet: BoolArray, near: BoolArray, found: IntArray) -> IntArray:
    """List the faces that touch a wet cell, and mark their cells as `near` water."""
    count = 0
    for number in range(faces.size):
        face = faces[number]
        if wet[face.first] or wet[face.second]:
            near[face.first] = near[face.second] = True
            found[count] = number
            count += 1
    return found[:count]


@_compiled
def _stop_dry(faces: Records, offset: int, wet: BoolArray, flow: FloatArray) -> None:
    """Faces that have dried drop off the list of active ones, and must carry nothing."""
    for number in range(faces.size):
        if not (wet[faces[number].first] or wet[faces[number].second]):
            store(flow, offset + number, repeat(0.0))


@_compiled
def _mark_failed(depth: FloatArray, ledger: FloatArray) -> None:
    for cell in range(depth.shape[0]):
        for lane in range(LANES):
            if depth[cell, lane] > ABYSS:
                ledger[0, lane] = np.nan


@_compiled
def _listed(marked: BoolArray, found: IntArray) -> IntArray:
    count = 0
    for number in range(marked.size):
        found[count] = number
        count += marked[number]
    return found[:count]


@_compiled
def _first_step(tables: Tables, forcing: FloatArray, tick: int, reach: float) -> float:
    """The longest step that stays stable at the depth which the inflow adds during it."""
    rise = 1e-12
    for source in tables.sources:
        start = _forcing_at(forcing, source.series, tick, 0.0)
        flow = maximum(start, _forcing_at(forcing, source.series, tick, 1.0))
        rate = flow * (source.factor * tables.cells[source.cell].narrowing)
        rise = max(rise, largest(where_above(ABYSS, rate, rate)))
    step = (reach**2 / rise) ** (1 / 3)
    for entry in tables.held:
        depth = maximum(_forcing_at(forcing, entry.series, tick, 1.0) + entry.offset, FILM)
        step = min(step, reach / math.sqrt(min(largest(depth), ABYSS)))
    return step


@_compiled
def _aligned(rows: int) -> FloatArray:
    """Zeros of shape (rows, LANES) in which no row straddles two cache lines."""
    raw = np.zeros((rows + 1) * LANES, np.float32)
    skip = np.int64((64 - raw.ctypes.data % 64) % 64) // 4
    return raw[skip : skip + rows * LANES].reshape(rows, LANES)


@_compiled
def _copy(source: FloatArray, target: FloatArray, first_row: int = 0) -> None:
    for row in range(source.shape[0]):
        store(target, first_row + row, load(source, row))


@_compiled
def advance_block(
    tables: Tables,
    block: Block,
    friction: FloatArray,
    times: FloatArray,
    forcing: FloatArray,
    probes: IntArray,
    probe_depth: FloatArray,
    meters: IntArray,
    metered: FloatArray,
    frame_of_tick: IntArray,
    frames: FloatArray,
) -> int:
    """Advance a block from `times[0]` to `times[-1]`; return the number of steps.

    `friction` is n squared, shaped (zone, LANES), and `forcing` is (series, time, LANES).
    The depth in the `probes` cells is written to `probe_depth` (time, probe, LANES) at every
    time, and all depths to `frames[frame_of_tick[i]]` (cell, LANES) where that index is not -1.
    The flow on the faces `meters` goes likewise to `metered`.
    If a member passes `ABYSS`, its ledger becomes NaN and the whole block stops there, unfinished.
    """
    cells, faces, weirs, size = tables.cells, tables.faces, tables.weirs, tables.cells.size
    volume, depth, tally = _aligned(size), _aligned(size), _aligned(2)
    old, new = _aligned(block.flow.shape[0]), _aligned(block.flow.shape[0])
    owed = _aligned(tables.sources.size)
    _copy(block.volume, volume)
    _copy(block.flow, old)
    wet, near = np.zeros(size, np.bool_), np.zeros(size, np.bool_)
    all_cells, cell_room = np.arange(size, dtype=np.uint32), np.empty(size, np.uint32)
    face_room, weir_room = np.empty(faces.size, np.uint32), np.empty(weirs.size, np.uint32)
    live_cells, live_faces, live_weirs = cell_room[:0], face_room[:0], weir_room[:0]
    # The weighting narrows the range of stable steps by the square root of theta.
    reach = tables.courant * tables.cell_size * math.sqrt(tables.theta / GRAVITY)
    steps = 0
    _hold_levels(tables.held, cells, volume, tally, forcing, 0, 0.0)
    for tick in range(times.size):
        wet[:] = False
        deepest, _ = _update_depths(cells, all_cells, wet, volume, depth)
        for probe in range(probes.size):
            store(probe_depth, tick * probes.size + probe, load(depth, probes[probe]))
        for meter in range(meters.size):
            store(metered, tick * meters.size + meter, load(old, meters[meter]))
        if frame_of_tick[tick] >= 0:
            _copy(depth, frames, frame_of_tick[tick] * size)
        _book(tally, block.ledger)
        if tick == times.size - 1:
            break
        for source in tables.sources:
            wet[source.cell] = True
        for entry in tables.held:
            wet[entry.cell] = True
        for flow in (old, new):
            _stop_dry(faces, 0, wet, flow)
            _stop_dry(weirs, faces.size, wet, flow)
        # A restart begins with nothing owed, and must equal an unbroken run.
        owed[:] = 0.0
        span = remaining = times[tick + 1] - times[tick]
        longest = _first_step(tables, forcing, tick, reach)
        spread = True
        while remaining > 0 and deepest <= ABYSS:
            if spread:
                for number in range(size):
                    near[number] = wet[number]
                live_faces = _touching(faces, wet, near, face_room)
                live_weirs = _touching(weirs, wet, near, weir_room)
                live_cells = _listed(near, cell_room)
            step = remaining / math.ceil(remaining / min(longest, reach / math.sqrt(deepest)))
            remaining -= step
            part = 1 - remaining / span
            _pour(tables.sources, owed, volume, tally, forcing, tick, part - step / span / 2, step)
            _flow_over_faces(
                faces,
                live_faces,
                depth,
                volume,
                old,
                new,
                friction,
                step,
                tables.cell_size,
                tables.theta,
            )
            _flow_over_weirs(
                weirs, live_weirs, faces.size, depth, volume, old, new, step, tables.cell_size
            )
            _drain_outlets(tables, depth, volume, friction, tally, step)
            _hold_levels(tables.held, cells, volume, tally, forcing, tick, part)
            deepest, spread = _update_depths(cells, live_cells, wet, volume, depth)
            _book(tally, block.ledger)
            old, new = new, old
            steps += 1
        if deepest > ABYSS:
            _mark_failed(depth, block.ledger)
            break
        _infiltrate(cells, volume, tally, span)
    _copy(volume, block.volume)
    _copy(old, block.flow)
    return steps
