"""The free run: one member at the priors' means, which every experiment is measured against."""

from collections.abc import Iterator

import numpy as np

from ..case import DAY
from ..models.inertial import FAST
from ..observe.gauges import diagnose_bias
from ..settings import FREE
from .record import Record
from .setup import Experiment

_CALM = 0.2
"""The largest relative change in inflow on a day that counts as calm."""
_FAST_SHARE = 0.05
"""How much of the flow at the flood's height may be fast before a run says so."""


def run_free(experiment: Experiment, record: Record) -> Iterator[float]:
    """Run the model alone, yielding the time reached; then diagnose the gauges' bias."""
    transport = np.zeros(2)
    for leg in experiment.free_run:
        record.hydrograph_free[leg.ticks], record.depth_free[leg.frames] = (
            leg.level[:, 0],
            leg.depth[:, 0],
        )
        record.mass_error = float(experiment.model.mass_error(leg.state)[0])
        transport = np.maximum(transport, leg.transport)
        yield experiment.times[leg.ticks[-1]]
    _warn_of_fast_flow(record, *transport)
    if experiment.settings.remove_bias and experiment.settings.uses("remove_bias"):
        _find_bias(experiment, record)


def adopt_free_run(experiment: Experiment, record: Record) -> Iterator[float]:
    """Make the free run, less any bias, the experiment's result."""
    record.hydrograph_members[:, 0] = record.hydrograph_free - record.bias
    record.depth_members[:, 0] = record.depth_free
    record.reached = experiment.case.duration
    yield record.reached


def _warn_of_fast_flow(record: Record, fast: float, total: float) -> None:
    if fast > _FAST_SHARE * total:
        record.note(
            f"The flow is fast: up to {fast / total:.0%} of it has a Froude number over {FAST:g}, "
            "where the inertial form of the equations gets levels and fronts wrong. "
            "Switch on the setting advection."
        )


def _find_bias(experiment: Experiment, record: Record) -> None:
    """A held-out gauge gets none: even its first day stays unseen."""
    calm = experiment.times <= min(DAY, experiment.last_observation)
    bias = diagnose_bias(record.hydrograph_free[calm], experiment.hydrograph_observed[calm])
    seen = experiment.gauge_is_used | (experiment.settings.method == FREE)
    record.bias = np.where(seen, np.nan_to_num(bias), 0.0)
    for gauge, missing in zip(experiment.case.gauges, seen & np.isnan(bias), strict=True):
        if missing:
            record.note(f"{gauge.name} has no reading on the first day, so no bias was removed.")
    inflow = experiment.case.inflow(experiment.times[calm])
    if np.ptp(inflow) > _CALM * inflow.mean():
        record.note("The first day is not calm, so the bias found from it may mislead.")
