"""Sequential importance sampling: run the ensemble once, and weigh its members at each image."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..filters.weights import ImageLikelihood
from ..randomness import Purpose, generator_for
from .free import stages
from .record import Record
from .setup import Experiment, Leg


def run_particles(experiment: Experiment, record: Record) -> Iterator[float]:
    """Yield the time reached. Only log-likelihoods are recorded, so tempering can change later."""
    controls, generator = (
        experiment.controls,
        generator_for(experiment.settings.seed, Purpose.PRIOR),
    )
    values, bounded = controls.keep_physical(
        controls.mean + controls.perturbations(experiment.members, generator)
    )
    record.note_bounds(bounded)
    state, waiting = experiment.start_ensemble(), experiment.usable_overpasses()
    for start, end in pairwise(stages(experiment, 20)):
        leg = experiment.advance(state, controls.for_model(values), start, end)
        state, values = leg.state, values[leg.members]
        _inherit_history(record, leg)
        record.cycles[0.0] = values
        record.add(leg)
        while waiting and experiment.case.overpass_times[waiting[0]] <= end:
            _weigh(experiment, record, waiting.pop(0))
        record.reached = end
        for issue in range(experiment.issue_times.size):
            record.add_forecast(issue, experiment.times, record.level_members)
        yield end


def _inherit_history(record: Record, leg: Leg) -> None:
    """A particle is a whole history, so the stand-in for a failed one brings its own."""
    for failed in np.flatnonzero(leg.members != np.arange(leg.members.size)):
        for history in (record.level_members, record.depth_members, record.log_likelihood):
            history[:, failed] = history[:, leg.members[failed]]


def _weigh(experiment: Experiment, record: Record, overpass: int) -> None:
    settings = experiment.settings
    likelihood = ImageLikelihood.of(
        experiment.usable_image(overpass), clip=settings.probability_clip, balance=settings.balance
    )
    if likelihood is None:
        record.note(f"Overpass {overpass + 1} shows no water, so it left the weights alone.")
        return
    depths = record.depth_members[experiment.overpass_frames[overpass]]
    flooded = experiment.projector.flooded
    record.log_likelihood[overpass] = [likelihood(flooded(depth)[0]) for depth in depths]
    record.worst_log_likelihood[overpass] = likelihood.worst
