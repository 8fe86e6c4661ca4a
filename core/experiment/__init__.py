"""The cycling: `run(case, settings)` yields a snapshot after each cycle."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import xarray as xr

from ..case import Case
from ..models.hydraulics import HydraulicModel
from ..models.protocol import EnsembleModel
from ..result.estimates import with_estimates
from ..result.layout import label
from ..settings import ENKF, FREE, PARTICLES, TEMPERED, Settings
from .free import adopt_free_run, run_free
from .kalman import KalmanCycling
from .particles import run_particles
from .record import Record
from .setup import Experiment
from .tempered import TemperedFilter


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A run so far. `progress` goes from 0 to 1, and `message` says where it has got to."""

    progress: float
    message: str
    _record: Record
    _seconds: float

    def result(self) -> xr.Dataset:
        """Return the result so far; what has not yet been computed is NaN."""
        return with_estimates(self._record.to_dataset(self._seconds))


def run(
    case: Case,
    settings: Settings,
    *,
    preset: str = "",
    workers: int | None = None,
    make_model: Callable[[Case], EnsembleModel] | None = None,
) -> Iterator[Snapshot]:
    """Run an experiment, on the case's hydraulic model unless `make_model` gives another.

    The last snapshot is the whole result. To stop early, stop iterating.
    """
    began = time.perf_counter()
    experiment = Experiment(
        case, settings, make_model or partial(HydraulicModel.of_case, workers=workers), workers
    )
    record = Record(experiment, preset)

    def snapshot(progress: float, message: str) -> Snapshot:
        return Snapshot(progress, message, record.copy(), time.perf_counter() - began)

    ensemble = settings.method != FREE
    free_share = 0.05 if ensemble else 0.99
    for reached in run_free(experiment, record):
        if not ensemble or reached == case.duration:
            yield snapshot(free_share * reached / case.duration, "Free run")
    if settings.method == ENKF:
        cycles = KalmanCycling(experiment, record).run()
    elif settings.method == PARTICLES:
        cycles = run_particles(experiment, record)
    elif settings.method == TEMPERED:
        cycles = TemperedFilter(experiment, record).run()
    else:
        cycles = adopt_free_run(experiment, record)
    for reached in cycles:
        date = label(case.dates(reached)).replace("T", " ")
        yield snapshot(free_share + (0.99 - free_share) * reached / case.duration, f"At {date}")
    record.complete = True
    yield snapshot(1.0, "Done")
