"""The Nash-Sutcliffe efficiency."""

import math

import numpy as np

from ..arrays import FloatArray


def nash_sutcliffe(simulated: FloatArray, observed: FloatArray) -> float:
    """Return 1 - sum((simulated - observed)^2) / sum((observed - its mean)^2), skipping gaps.

    Both have shape (time,). The result is NaN if the observations never vary.
    """
    present = np.isfinite(simulated) & np.isfinite(observed)
    simulated, observed = simulated[present], observed[present]
    if observed.size == 0 or np.ptp(observed) == 0:
        return math.nan
    return float(1 - np.mean((simulated - observed) ** 2) / observed.var())
