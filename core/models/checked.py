"""Hold someone else's model to the protocol, so that a slip is named where it is made."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import FloatArray, IntArray
from ..case import Case
from ..errors import FloodlensError
from .protocol import Controls, EnsembleModel, State, Trajectory


class CheckedModel:
    """An `EnsembleModel` that refuses outputs of the wrong shape, which NumPy might broadcast."""

    def __init__(self, model: EnsembleModel, case: Case) -> None:
        self._model, self._name = model, type(model).__name__
        self._gauges, self._cells = len(case.gauges), int(np.isfinite(case.domain.ground).sum())
        for method in ("start", "advance", "select", "mass_error"):
            if not callable(getattr(model, method, None)):
                raise FloodlensError(f"The model {self._name} has no method {method}. Add it.")

    def start(self, controls: Controls) -> State:
        return self._model.start(controls)

    def select(self, state: State, members: IntArray) -> State:
        return self._model.select(state, members)

    def mass_error(self, state: State) -> FloatArray:
        return np.asarray(self._model.mass_error(state), float)

    def advance(
        self, state: State, controls: Controls, times: FloatArray, frame_times: FloatArray
    ) -> Trajectory:
        run = self._model.advance(state, controls, times, frame_times)
        if not isinstance(run, Trajectory):
            raise FloodlensError(f"{self._name}.advance must return a Trajectory.")
        members = max(map(len, controls.values()))
        for name, values, axes, shape in (
            ("level", run.level, "time, member, gauge", (times.size, members, self._gauges)),
            ("depth", run.depth, "frame, member, cell", (frame_times.size, members, self._cells)),
            ("mass_error", self.mass_error(run.state), "member", (members,)),
        ):
            if np.shape(values) != shape:
                raise FloodlensError(
                    f"The model {self._name} gave {name} the shape {np.shape(values)}. "
                    f"Make it ({axes}), which is {shape} here."
                )
        return replace(run, level=np.asarray(run.level, float), depth=np.asarray(run.depth))
