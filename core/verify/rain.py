"""Whether perturbed rain gives flows of the right spread: Hostache et al. (2018), section 4.5."""

import math

import numpy as np

from ..arrays import FloatArray


def verification_measures(members: FloatArray, observed: FloatArray) -> tuple[float, float]:
    """Return VM1 and VM2 of `members` (time, member) against `observed` (time,), skipping gaps.

    With skill = (mean - observed)^2, spread = the members' variance, mse = their mean squared
    error, and <> a mean over time: VM1 = <skill> / <spread> and VM2 = <sqrt skill> / <sqrt mse>.
    VM1 should be 1, and is larger if the ensemble is too narrow. Both are NaN without observations.
    """
    present = np.isfinite(observed) & np.isfinite(members).all(axis=1)
    if not present.any():
        return math.nan, math.nan
    skill = (members[present].mean(axis=1) - observed[present]) ** 2
    spread = members[present].var(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return (
            float(skill.mean() / spread.mean()),
            float(np.sqrt(skill).mean() / np.sqrt(skill + spread).mean()),
        )


def vm2_target(members: int) -> float:
    """Return the VM2 that De Lannoy et al. (2006) expect of an ensemble of that size."""
    return math.sqrt((members + 1) / (2 * members))
