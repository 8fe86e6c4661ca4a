"""All that an experiment asks of a model. `docs/other-models.md` shows how to write one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from ..arrays import FloatArray, IntArray

Controls = Mapping[str, FloatArray]
"""Each control's values by name, shaped (member,). A control left out keeps its default."""

INFLOWS = "inflows"
"""An input among the controls: each member's own inflows (member, inflow, hour), in m3/s."""

State = Any
"""A model's own record of its members at one time. Experiments only pass it back."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What a run gives: `level` (time, member, gauge) and `depth` (frame, member, cell), in m.

    `level` holds discharge (m3/s) instead where that is what the gauges measure.
    """

    state: State
    level: FloatArray
    depth: FloatArray


class EnsembleModel(Protocol):
    """A model that can run many members, and restart from any state that it returned."""

    def start(self, controls: Controls) -> State:
        """Return as many members as the controls have, ready at the start of the event."""

    def advance(
        self, state: State, controls: Controls, times: FloatArray, frame_times: FloatArray
    ) -> Trajectory:
        """Run from `times[0]` to `times[-1]` (s), leaving `state` as it was.

        Levels are reported at all `times`, and depths at `frame_times`, which are among them.
        """

    def select(self, state: State, members: IntArray) -> State:
        """Return a state made of the given members, which may repeat."""

    def mass_error(self, state: State) -> FloatArray:
        """Return each member's unexplained volume, as a share of all the water that it has had.

        NaN marks a member that has failed.
        """
