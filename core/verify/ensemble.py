"""Statistics and scores of a weighted ensemble.

The member is the last axis. `weights` sum to 1 along it, and broadcast against `members`.
"""

import numpy as np

from ..arrays import FloatArray


def weighted_mean(members: FloatArray, weights: FloatArray) -> FloatArray:
    return (members * weights).sum(axis=-1)


def weighted_spread(members: FloatArray, weights: FloatArray) -> FloatArray:
    """Return the standard deviation; with equal weights it divides by N - 1."""
    variance = weighted_mean((members - weighted_mean(members, weights)[..., None]) ** 2, weights)
    return np.sqrt(variance / np.maximum(1 - np.square(weights).sum(axis=-1), 1 / 2))


def _ordered(members: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    order = np.argsort(members, axis=-1)
    weights = np.broadcast_to(weights, members.shape)
    return np.take_along_axis(members, order, -1), np.take_along_axis(weights, order, -1)


def band(members: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the 90% band."""
    lower, upper = weighted_quantiles(members, weights, (0.05, 0.95))
    return lower, upper


def weighted_quantiles(
    members: FloatArray, weights: FloatArray, levels: tuple[float, ...]
) -> list[FloatArray]:
    """Return, for each level, the least member at which the cumulative weight reaches it."""
    values, shares = _ordered(members, weights)
    cumulative = shares.cumsum(axis=-1)
    firsts = [(cumulative >= level - 1e-12).argmax(axis=-1)[..., None] for level in levels]
    return [np.take_along_axis(values, first, -1)[..., 0] for first in firsts]


def crps(members: FloatArray, weights: FloatArray, reference: FloatArray) -> FloatArray:
    """Return the continuous ranked probability score, E|X - y| - E|X - X'| / 2.

    Gneiting and Raftery (2007), equation 21, for the ensemble's own distribution.
    """
    errors, shares = _ordered(members - reference[..., None], weights)
    balance = 2 * shares.cumsum(axis=-1) - shares - 1
    return weighted_mean(np.abs(errors) - errors * balance, shares)


def rank_histogram(
    members: FloatArray, weights: FloatArray, reference: FloatArray, *, bins: int
) -> FloatArray:
    """Return the share of cases in each of `bins` equal classes of the reference's rank.

    With equal weights and `bins` = members + 1 this is Talagrand's diagram. A case is shared
    evenly over the ranks that it ties with, so a reliable ensemble is flat for any `bins`.
    """
    count = members.shape[-1]
    present = np.isfinite(members.sum(axis=-1) + reference)
    low = count * (weights * (members < reference[..., None])).sum(axis=-1)[present]
    high = count * (weights * (members <= reference[..., None])).sum(axis=-1)[present] + 1
    edges = np.linspace(0, count + 1, bins + 1)[:, None]
    below = np.clip((edges - low) / (high - low), 0, 1).sum(axis=1)
    return np.diff(below) / max(low.size, 1)
