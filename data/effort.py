"""How much work a case is, known before any of it is done."""

from __future__ import annotations

import math

import numpy as np

from ..core.case import Case
from ..core.domain import Domain
from ..core.models.hydraulics import available_cores
from ..core.models.lanes import LANES
from ..core.settings import ENKF, FREE, TEMPERED, Settings
from .limits import MODEL_CELLS, TIME_STEPS, check_limit

SOLVER_STEPS = 100_000_000
"""The hydraulic model's own steps, in one pass through the event."""
CELL_STEPS = 10_000_000_000_000
"""Those steps times the cells that can flood: days of one core."""

_CURE = "Shorten the period, or use larger cells."
_GRAVITY = 9.81
_OVERBANK = 2.0
"""Metres of water above the banks, for the sake of an estimate."""
_RATE = 2e9
"""Cells times members that one core advances a step in a second, fitted to whole runs."""
_START_UP = 3.0
_TEMPERED_PASSES = 6.0


def solver_steps(case: Case) -> float:
    """Estimate the steps in one run, from the speed of a wave in the deepest channel."""
    domain = case.domain
    depth = np.nanmax(domain.ground - domain.bed) + _OVERBANK
    return _steps(case.duration + case.spin_up, domain.grid.cell_size, depth, domain.courant)


def _steps(seconds: float, cell_size: float, depth: float, courant: float) -> float:
    return seconds * math.sqrt(_GRAVITY * depth) / (courant * cell_size)


def check_steps(seconds: float, cell_size: float, name: str) -> None:
    """Refuse, before anything is built, what even a shallow river would take too many steps for."""
    steps = _steps(seconds, cell_size, _OVERBANK, Domain.courant)
    check_limit(steps, SOLVER_STEPS, f"{name} needs at least {{}} time steps", _CURE)


def check_effort(case: Case, name: str) -> None:
    """Refuse a case that is past the limits on cells and steps."""
    ground, steps = case.domain.ground, solver_steps(case)
    check_limit(ground.size, MODEL_CELLS, f"{name} has {{}} cells", "Use larger cells.")
    reports = case.duration / case.level_interval
    check_limit(reports, TIME_STEPS, f"{name} reports at {{}} times", "Shorten the period.")
    check_limit(steps, SOLVER_STEPS, f"{name} needs about {{}} time steps", _CURE)
    work = steps * np.isfinite(ground).sum()
    check_limit(work, CELL_STEPS, f"{name} needs about {{}} cell-steps", _CURE)


def estimate_seconds(case: Case, settings: Settings, cores: int | None = None) -> float:
    """Estimate a run's time, to within a factor of about two."""
    block = solver_steps(case) * np.isfinite(case.domain.ground).sum() * LANES / _RATE
    alone = 1 if case.twin is None else 2
    blocks = math.ceil(settings.members / LANES)
    passes = {
        FREE: 0.0,
        ENKF: 1 + settings.window_hours / settings.shift_hours,
        TEMPERED: _TEMPERED_PASSES,
    }.get(settings.method, 1.0)
    in_turn = math.ceil(blocks / (cores or available_cores()))
    return float(_START_UP + block * (alone + passes * in_turn))


def in_words(seconds: float) -> str:
    """Return an estimate as, say, "about 4 min"."""
    for most, size, unit in ((100, 1, "s"), (6_000, 60, "min"), (math.inf, 3_600, "h")):
        if seconds < most:
            return f"about {float(f'{seconds / size:.2g}'):.0f} {unit}"
    return "unknown"
