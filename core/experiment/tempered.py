"""The tempered particle filter: at each image, resample and move the members until they fit it."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from ..arrays import FloatArray, IntArray
from ..case import HOUR
from ..filters.moves import temper_with_moves
from ..filters.weights import ImageLikelihood
from ..models.protocol import State
from ..randomness import Purpose, generator_for
from ..result.layout import IMAGE_LEADS
from ..result.particles import scored_ticks
from .evidence import gauge_log_likelihood, image_likelihood
from .record import Record
from .setup import Experiment, Leg
from .swarm import Swarm


class TemperedFilter:
    """Only the time of an image and what follows are revised, so the result never looks ahead."""

    def __init__(self, experiment: Experiment, record: Record) -> None:
        self._experiment, self._record = experiment, record
        self._swarm = Swarm.from_prior(experiment, record)
        self._state, self._time = experiment.start_ensemble(self._swarm.inputs()), 0.0

    def run(self) -> Iterator[float]:
        """Yield the time reached, also between the stages at an image."""
        experiment, record = self._experiment, self._record
        open_loop = self._run(self._swarm, self._state, experiment.case.duration)
        record.add_open_loop(open_loop.level)
        for overpass in experiment.usable_overpasses():
            if (likelihood := image_likelihood(experiment, record, overpass)) is not None:
                seen = experiment.case.overpass_times[overpass]
                yield from self._run_on(
                    max(seen - experiment.settings.move_hours * HOUR, self._time)
                )
                yield from self._assimilate(overpass, likelihood)
        yield from self._run_on(experiment.case.duration)

    def _run(self, swarm: Swarm, state: State, end: float, *frames: int) -> Leg:
        return self._experiment.advance(
            state, swarm.inputs(), self._time, end, np.array(frames, int)
        )

    def _run_on(self, until: float) -> Iterator[float]:
        experiment, record = self._experiment, self._record
        self._swarm.write(record, self._time)
        while self._time < until:
            end = min(self._time + 48 * HOUR, until)
            leg = experiment.advance(self._state, self._swarm.inputs(), self._time, end)
            record.add(leg)
            self._swarm = self._swarm.select(leg.members, end)
            self._state, self._time, record.reached = leg.state, end, end
            if experiment.issue_times.size:
                record.add_forecast(0, experiment.times, record.hydrograph_members)
            yield end

    def _assimilate(
        self, overpass: int, likelihood: ImageLikelihood
    ) -> Generator[float, None, None]:
        experiment, record, settings = self._experiment, self._record, self._experiment.settings
        start, seen = self._time, experiment.case.overpass_times[overpass]

        def attempt(ancestors: IntArray, normals: FloatArray) -> tuple[Swarm, Leg]:
            swarm = self._swarm.select(ancestors, seen).shaken(normals, start)
            state = experiment.model.select(self._state, ancestors)
            return swarm, self._run(swarm, state, seen, experiment.overpass_frames[overpass])

        def fit(leg: Leg) -> FloatArray:
            found = experiment.on_floods(likelihood, leg.depth[0])
            found += gauge_log_likelihood(experiment, leg.ticks[1:], leg.level[1:])
            failed = leg.members != np.arange(found.size)
            return np.where(failed, found.min() - 1e6, found)

        # Until the image arrives, the members run on as they were.
        unaware = experiment.advance(self._state, self._swarm.inputs(), start, seen - 1e-3)
        record.add(unaware)
        record.reached = max(seen - 1e-3, 0)
        generator = generator_for(settings.seed, Purpose.MOVES, overpass)
        normals = generator.standard_normal((experiment.members, self._swarm.dimensions))
        stages = temper_with_moves(
            lambda *particles: fit(attempt(*particles)[1]),
            normals,
            generator,
            stages=settings.stages,
            moves=settings.moves,
        )
        for number, stage in enumerate(stages):
            record.stage_exponent[overpass, number] = stage.exponent
            record.stage_acceptance[overpass, number] = stage.acceptance
            yield record.reached
        self._swarm, leg = attempt(stage.ancestors, stage.normals)
        record.add(leg)
        record.log_likelihood[overpass] = fit(leg)
        self._state, self._time, record.reached = leg.state, seen, seen
        self._look_ahead(overpass)
        yield seen

    def _look_ahead(self, overpass: int) -> None:
        """Record what this image alone would have led to, had no later one come."""
        experiment = self._experiment
        known = (
            experiment.hydrograph_observed if experiment.truth is None else experiment.truth.level
        )
        ticks = scored_ticks(experiment.times, known, self._time + np.array(IMAGE_LEADS) * HOUR)
        if not ticks.size:
            return
        leg = self._run(self._swarm, self._state, experiment.times[ticks[-1]])
        mean = leg.level.mean(axis=1)[np.searchsorted(leg.ticks, ticks)]
        self._record.hydrograph_after_image[overpass, : ticks.size] = mean
