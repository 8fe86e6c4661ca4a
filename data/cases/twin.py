"""A twin experiment on a user's river, for when nothing was observed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.case import Case, Overpass, TwinErrors
from .observations import peak_time


def as_twin(case: Case) -> Case:
    """Return the case with a hidden truth, imaged twice on the rise, at the peak, and twice after.

    The truth has more water and more friction than the model, and both errors drift.
    """
    end = case.duration
    peak = float(np.clip(peak_time(case) + case.spin_up / 4, 0.2 * end, 0.85 * end))
    wanted = np.interp([0.5, 0.8, 1, 1.3, 1.7], [0, 1, 2], [0, peak, end])
    times = case.times[np.searchsorted(case.times, wanted)]
    errors = TwinErrors(
        low_flow_error=0.05,
        peak_flow_error=0.15,
        inflow_wander=0.02,
        friction_error=-0.08,
        friction_wander=0.03,
        wander_time=end / 6,
        drainage=0.02,
    )
    return replace(case, twin=errors, overpasses=tuple(map(Overpass, times)), shown_first=(2, 3))
