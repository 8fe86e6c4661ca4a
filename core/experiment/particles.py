"""Sequential importance sampling: run the ensemble once, and weigh its members at each image."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..case import DAY
from .evidence import gauge_log_likelihood, image_likelihood
from .record import Record
from .setup import Experiment, Leg
from .swarm import Swarm


def run_particles(experiment: Experiment, record: Record) -> Iterator[float]:
    """Yield the time reached. Only log-likelihoods are recorded, so tempering can change later."""
    swarm = Swarm.from_prior(experiment, record)
    swarm.write(record, 0.0)
    inputs = swarm.inputs()
    state, waiting = experiment.start_ensemble(inputs), experiment.usable_overpasses()
    for start, end in pairwise(experiment.stages(20)):
        leg = experiment.advance(state, inputs, start, end)
        state = leg.state
        if _inherit_history(record, leg):
            swarm = swarm.select(leg.members, experiment.case.duration)
            swarm.write(record, 0.0)
            inputs = swarm.inputs()
        record.add(leg)
        while waiting and experiment.case.overpass_times[waiting[0]] <= end:
            _weigh(experiment, record, waiting.pop(0))
        record.reached = end
        record.add_open_loop(record.hydrograph_members)
        for issue in range(experiment.issue_times.size):
            record.add_forecast(issue, experiment.times, record.hydrograph_members)
        yield end


def _inherit_history(record: Record, leg: Leg) -> bool:
    """A particle is a whole history, so the stand-in for a failed one brings its own."""
    failed = np.flatnonzero(leg.members != np.arange(leg.members.size))
    for name in ("hydrograph_members", "depth_members", "log_likelihood", "gauge_log_likelihood"):
        history = getattr(record, name)
        history[:, failed] = history[:, leg.members[failed]]
    return bool(failed.size)


def _weigh(experiment: Experiment, record: Record, overpass: int) -> None:
    """Gauges count for the day before an image, or back to the last image if that is nearer."""
    if (likelihood := image_likelihood(experiment, record, overpass)) is None:
        return
    times, seen = experiment.times, experiment.case.overpass_times
    since = max([seen[overpass] - DAY, *seen[np.isfinite(record.worst_log_likelihood)]])
    ticks = np.flatnonzero((times > since) & (times <= seen[overpass]))
    depths = record.depth_members[experiment.overpass_frames[overpass]]
    record.log_likelihood[overpass] = experiment.on_floods(likelihood, depths)
    record.worst_log_likelihood[overpass] = likelihood.worst
    record.gauge_log_likelihood[overpass] = gauge_log_likelihood(
        experiment, ticks, record.hydrograph_members[ticks]
    )
