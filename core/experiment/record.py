"""What a run writes down as it goes."""

from __future__ import annotations

import copy
import json
from typing import Any

import numpy as np
import xarray as xr

from ..arrays import FloatArray
from ..case import HOUR
from ..result.layout import FORMAT_VERSION, build_dataset
from ..verify.contingency import UNSCORED
from .setup import Experiment, Leg

_GROWING = (
    "level_free",
    "level_members",
    "bias",
    "wsr_forecast",
    "wsr_gaussian",
    "wsr_gaussian_observed",
    "log_likelihood",
    "worst_log_likelihood",
    "forecast_level",
)


class Record:
    """Arrays that start as NaN and fill in. `result.layout` says what each one holds."""

    def __init__(self, experiment: Experiment, preset: str) -> None:
        self._experiment = experiment
        self._preset = preset
        case, members = experiment.case, experiment.members
        times, frames, issues = experiment.times, experiment.frame_times, experiment.issue_times
        gauges, overpasses, zones = len(case.gauges), len(case.overpasses), case.zone_count
        cells = int(np.isfinite(case.domain.ground).sum())
        self.leads = np.arange(experiment.settings.horizon_hours // 1 + 1 if issues.size else 0)
        self.level_free = np.full((times.size, gauges), np.nan)
        self.level_members = np.full((times.size, members, gauges), np.nan)
        self.depth_free = np.full((frames.size, cells), np.nan, np.float32)
        self.depth_members = np.full((frames.size, members, cells), np.nan, np.float32)
        self.bias = np.zeros(gauges)
        self.wsr_forecast = np.full((overpasses, members, zones), np.nan)
        self.wsr_gaussian = np.full((overpasses, members, zones), np.nan)
        self.wsr_gaussian_observed = np.full((overpasses, zones), np.nan)
        self.log_likelihood = np.full((overpasses, members), np.nan)
        self.worst_log_likelihood = np.full(overpasses, np.nan)
        self.forecast_level = np.full((issues.size, self.leads.size, members, gauges), np.nan)
        self.cycles: dict[float, FloatArray] = {}
        self.notes = dict.fromkeys(case.notes)
        self.reached = -1.0
        self.mass_error = 0.0
        self.complete = False
        self._constants = _constants(experiment)

    def copy(self) -> Record:
        """Return the record as it stands. The maps are shared: those reached no longer change."""
        frozen = copy.copy(self)
        for name in (*_GROWING, "cycles", "notes"):
            setattr(frozen, name, getattr(self, name).copy())
        return frozen

    def note(self, text: str) -> None:
        """Tell the user something, once."""
        self.notes[text] = None

    def note_failures(self, leg: Leg) -> None:
        if (leg.members != np.arange(leg.members.size)).any():
            self.note("A member's model blew up, and a copy of a sound member took its place.")

    def note_bounds(self, labels: list[str]) -> None:
        for label in labels:
            self.note(f"{label} reached the limit of what is physical, and was held there.")

    def add(self, leg: Leg) -> None:
        """Write down the part of a leg that is new."""
        experiment = self._experiment
        new = experiment.times[leg.ticks] > self.reached
        self.level_members[leg.ticks[new]] = leg.level[new] - self.bias
        new = experiment.frame_times[leg.frames] > self.reached
        self.depth_members[leg.frames[new]] = leg.depth[new]
        self.mass_error = max(self.mass_error, experiment.model.mass_error(leg.state).max())
        self.note_failures(leg)

    def add_forecast(self, issue: int, times: FloatArray, level: FloatArray) -> None:
        """Keep a forecast's hourly levels, from `level` (time, member, gauge) at `times`."""
        valid = self._experiment.issue_times[issue] + self.leads * HOUR
        valid = valid[valid <= times[-1]]
        self.forecast_level[issue, : valid.size] = level[np.searchsorted(times, valid)]

    def to_dataset(self, seconds: float) -> xr.Dataset:
        experiment, case = self._experiment, self._experiment.case
        shape = len(self.cycles), experiment.members, len(experiment.controls.active)
        values = self._constants | {name: getattr(self, name) for name in _GROWING}
        values |= {
            "depth_free": self.depth_free,
            "depth_members": self.depth_members,
            "lead": self.leads,
            "cycle": case.dates(np.array(list(self.cycles))),
            "control_value": np.array(list(self.cycles.values())).reshape(shape),
            "frame_reached": experiment.frame_times <= self.reached,
        }
        attributes = {
            "title": case.title,
            "format_version": FORMAT_VERSION,
            "event": case.name,
            "preset": self._preset,
            "seed": experiment.settings.seed,
            "settings": json.dumps(experiment.settings.as_dict()),
            "sources": json.dumps({part: s._asdict() for part, s in case.sources.items()}),
            "notes": json.dumps(list(self.notes)),
            "complete": int(self.complete),
            "mass_error": float(self.mass_error),
            "seconds": seconds,
        }
        return build_dataset(values, attributes, case.terrain.grid)


def _constants(experiment: Experiment) -> dict[str, Any]:
    """The variables that are known before the run starts."""
    case, truth, active = experiment.case, experiment.truth, experiment.controls.active
    terrain, model_grid = case.terrain, case.domain.grid
    probability = np.empty((len(case.overpasses), *terrain.grid.shape), np.float32)
    reference = np.empty(probability.shape, np.int8)
    for number, frame in enumerate(experiment.overpass_frames):
        probability[number] = image = experiment.image(number)
        wet = image > 0.5 if truth is None else experiment.projector.depth(truth.depth[frame]) > 0
        reference[number] = np.where(np.isfinite(image), wet, UNSCORED)
    role = np.zeros(len(case.overpasses), np.int8)
    for flag, number in enumerate(case.shown_first or (), start=1):
        role[number] |= flag
    values = {
        "time": case.dates(experiment.times),
        "frame": case.dates(experiment.frame_times),
        "overpass": case.dates(case.overpass_times),
        "issue": case.dates(experiment.issue_times),
        "member": np.arange(1, experiment.members + 1),
        "zone": np.arange(1, case.zone_count + 1),
        "model_x": model_grid.x,
        "model_y": model_grid.y,
        "cell": np.flatnonzero(np.isfinite(case.domain.ground)),
        "model_bed": case.domain.bed,
        "model_compartment": terrain.cell_compartments.astype(np.int8),
        "terrain": terrain.height.astype(np.float32),
        "compartment": terrain.compartments.astype(np.int8),
        "zone_map": terrain.zones.astype(np.int8),
        "excluded": terrain.excluded,
        "scored": experiment.scored,
        "withheld": np.array(experiment.withheld),
        "gauge": np.array([gauge.name for gauge in case.gauges], str),
        "gauge_is_used": experiment.gauge_is_used,
        "level_observed": experiment.observed_level,
        "flood_probability": probability,
        "reference_extent": reference,
        "overpass_role": role,
        "mark_x": case.marks[:, 0],
        "mark_y": case.marks[:, 1],
        "mark_level": case.marks[:, 2],
        "inflow_given": case.inflow(experiment.times),
        "control": np.array([control.name for control in active], str),
        "control_label": np.array([control.label for control in active], str),
        "control_unit": np.array([control.unit for control in active], str),
        "control_prior": experiment.controls.mean,
        "control_prior_spread": experiment.controls.spread,
    }
    for field in ("x", "y", "zero", "warning_level"):
        values[f"gauge_{field}"] = np.array([getattr(g, field) for g in case.gauges], float)
    if truth is not None:
        known = np.full((experiment.times.size, len(active)), np.nan)
        for number, control in enumerate(active):
            if control.targets[0] in truth.controls:
                known[:, number] = np.mean([truth.controls[t] for t in control.targets], axis=0)
        values |= {
            "level_truth": truth.level,
            "depth_truth": truth.depth,
            "inflow_truth": truth.inflow,
            "control_truth": known,
        }
    return values
