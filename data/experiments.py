"""Run an experiment by its event's name."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator
from typing import Any

import xarray as xr

from ..core import experiment
from ..core.errors import FloodlensError
from .events import default_preset, load_case, settings_for


def stream(
    event: str | os.PathLike[str],
    preset: str | None = None,
    *,
    workers: int | None = None,
    **settings: Any,
) -> Iterator[experiment.Snapshot]:
    """Run an experiment, yielding a snapshot after each cycle. Arguments are as for `run`.

    A snapshot has `progress` (0 to 1), `message`, and `result()`. To stop, stop iterating.
    """
    if workers is not None and workers < 1:
        raise FloodlensError(f"workers is {workers}. Give 1 or more.")
    preset = preset or default_preset(event)
    chosen = settings_for(event, preset, **settings)
    return experiment.run(load_case(event, chosen.size), chosen, preset=preset, workers=workers)


def run(
    event: str | os.PathLike[str],
    preset: str | None = None,
    *,
    workers: int | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Run an experiment and return its result.

    `event` is a name from `list_events()`, or the path of a LISFLOOD-FP `.par` file. `preset`
    defaults to the event's usual one. Other keywords change settings, as in `seed=2, tau=0.05`.
    `workers` threads share the members, one a core by default; the result does not depend on it.
    """
    return deque(stream(event, preset, workers=workers, **settings), maxlen=1)[0].result()
