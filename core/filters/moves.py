"""The steps of a tempered particle filter: resampling, and Metropolis moves of Gaussian noise.

Di Mauro et al. (2022) apply these standard steps of sequential Monte Carlo to flood maps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray, IntArray
from .tempering import temper_to_target
from .weights import normalise

_ACCEPTANCE = 0.3
"""The share of accepted moves at which the step's size is aimed."""


def resample(weights: FloatArray, generator: np.random.Generator) -> IntArray:
    """Return members by systematic resampling: each within one copy of its expected number."""
    marks = (generator.uniform() + np.arange(weights.size)) / weights.size
    return np.minimum(np.searchsorted(weights.cumsum(), marks, side="right"), weights.size - 1)


@dataclass(frozen=True, eq=False)
class Stage:
    """The particles after one stage: each one's ancestor among the first, and its noise."""

    exponent: float
    acceptance: float
    ancestors: IntArray
    normals: FloatArray


def temper_with_moves(
    log_likelihood: Callable[[IntArray, FloatArray], FloatArray],
    normals: FloatArray,
    generator: np.random.Generator,
    *,
    stages: int,
    moves: int,
) -> Iterator[Stage]:
    """Bring in a likelihood by exponents that sum to 1, resampling and moving after each.

    `normals` (member, dimension) are drawn from N(0, I), and `log_likelihood(ancestors, normals)`
    runs the model. Each exponent keeps half the members effective, but the last of `stages` takes
    all that is left. A move is a Crank-Nicolson proposal, which keeps N(0, I), so that only the
    likelihood decides whether it is accepted.
    """
    members = len(normals)
    ancestors, remaining, step = np.arange(members), 1.0, 0.5
    current = log_likelihood(ancestors, normals)
    for stage in range(stages):
        share = temper_to_target(remaining * current, target_size=members / 2)
        exponent = remaining * (1.0 if stage == stages - 1 else share)
        remaining -= exponent
        chosen = resample(normalise(exponent * current), generator)
        ancestors, normals, current = ancestors[chosen], normals[chosen], current[chosen]
        accepted = []
        for _ in range(moves):
            proposed = np.sqrt(1 - step**2) * normals + step * generator.standard_normal(
                normals.shape
            )
            found = log_likelihood(ancestors, proposed)
            accept = np.log(generator.uniform(size=members)) < (1 - remaining) * (found - current)
            normals, current = (
                np.where(accept[:, None], proposed, normals),
                np.where(accept, found, current),
            )
            accepted.append(accept.mean())
            step = min(step * np.exp(3 * (accepted[-1] - _ACCEPTANCE)), 1.0)
        yield Stage(exponent, float(np.mean(accepted)), ancestors, normals)
        if remaining <= 0:
            return
