"""The generalised extreme value (GEV) distribution, fitted to many samples at once.

    F(x) = exp(-(1 + shape (x - location) / scale)^(-1 / shape))

A shape of 0 is Gumbel's distribution, and a negative one has an upper bound. SciPy's c is -shape.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import FloatArray

LONGEST_RETURN_PERIOD = 1000.0
"""Years. A record of decades says no more than "very rare" of anything beyond."""
_NEARLY_ZERO = 1e-7
_STEP, _ITERATIONS, _TOLERANCE = 1e-5, 80, 1e-9


class Gev(NamedTuple):
    """The parameters are numbers, or arrays that broadcast against the values."""

    location: Any
    scale: Any
    shape: Any

    def probability(self, values: ArrayLike) -> FloatArray:
        """Return F, the chance that a year's maximum stays below each value."""
        shape = _off_zero(self.shape)
        inner = np.maximum(shape * (np.asarray(values) - self.location) / self.scale, -1)
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(-np.exp(-np.log1p(inner) / shape))

    def return_period(self, values: ArrayLike) -> FloatArray:
        """Return 1 / (1 - F) in years, and never more than `LONGEST_RETURN_PERIOD`."""
        return 1 / np.maximum(1 - self.probability(values), 1 / LONGEST_RETURN_PERIOD)

    def quantile(self, probability: ArrayLike) -> FloatArray:
        shape, reduced = _off_zero(self.shape), -np.log(-np.log(probability))
        return self.location + self.scale * np.expm1(shape * reduced) / shape

    def return_level(self, years: ArrayLike) -> FloatArray:
        return self.quantile(1 - 1 / np.asarray(years))

    @property
    def upper_bound(self) -> float:
        return float(self.location - self.scale / self.shape) if self.shape < 0 else np.inf

    def negative_log_likelihood(self, maxima: FloatArray) -> Any:
        """Sum over the last axis; infinite if a value lies beyond a bound."""
        shape = _off_zero(self.shape)
        with np.errstate(all="ignore"):
            reduced = np.log1p(shape * (maxima - self.location) / self.scale) / shape
            total = (np.log(self.scale) + (1 + shape) * reduced + np.exp(-reduced)).sum(axis=-1)
        return np.where(np.isfinite(total), total, np.inf)


def _off_zero(shape: Any) -> Any:
    return np.where(np.abs(shape) < _NEARLY_ZERO, _NEARLY_ZERO, shape)


def cunnane_positions(count: int) -> FloatArray:
    """Return the sample's own estimate of F for each rank, smallest first."""
    return (np.arange(1, count + 1) - 0.4) / (count + 0.2)


def fit_gev(maxima: FloatArray, *, gumbel: bool = False) -> Gev:
    """Return the maximum-likelihood fit to `maxima` (year,), the best from several starts."""
    starts = np.zeros(1) if gumbel else np.array([0.0, -0.4, 0.4])
    fits = fit_samples(np.tile(maxima, (starts.size, 1)), gumbel=gumbel, first_shape=starts)
    best = fits.negative_log_likelihood(maxima).argmin()
    return Gev(*(float(parameter[best, 0]) for parameter in fits))


def fit_samples(samples: FloatArray, *, gumbel: bool = False, first_shape: Any = 0.0) -> Gev:
    """Fit each row of `samples` (sample, year); the parameters are (sample, 1).

    The shape is kept between -1, below which the likelihood has no maximum, and 1. Damped Newton
    steps move all the rows together, which makes a bootstrap quick enough for a page.
    """
    mean, spread = samples.mean(axis=1, keepdims=True), samples.std(axis=1, keepdims=True)
    standard, free = (samples - mean) / spread, 2 if gumbel else 3
    point = _start(standard, np.broadcast_to(first_shape, len(samples)))
    cost = _unpacked(point).negative_log_likelihood(standard)
    damping, moving = np.full(len(samples), 1.0), np.arange(len(samples))
    for _ in range(_ITERATIONS):
        trial, values = point[moving], standard[moving]
        trial[:, :free] -= _newton_step(trial, values, damping[moving], free)
        gain = cost[moving] - _unpacked(trial).negative_log_likelihood(values)
        better = gain >= 0
        point[moving[better]] = trial[better]
        cost[moving[better]] -= gain[better]
        damping[moving] *= np.where(better, 0.2, 8.0)
        moving = moving[np.abs(gain) > _TOLERANCE]
        if not moving.size:
            break
    fit = _unpacked(point)
    return Gev(mean + spread * fit.location, spread * fit.scale, fit.shape)


def _unpacked(point: FloatArray) -> Gev:
    """A point is the location, the scale's logarithm and the shape's inverse tanh."""
    with np.errstate(over="ignore"):
        return Gev(point[:, :1], np.exp(point[:, 1:2]), np.tanh(point[:, 2:]))


def _start(standard: FloatArray, shape: FloatArray) -> FloatArray:
    """Gumbel's moments, with the scale widened until every value lies within the bounds."""
    location = np.full(len(standard), -0.45)
    needed = (-shape[:, None] * (standard - location[:, None])).max(axis=1)
    return np.column_stack([location, np.log(np.maximum(0.78, 1.2 * needed)), np.arctanh(shape)])


def _gradient(point: FloatArray, values: FloatArray) -> FloatArray:
    location, scale, shape = _unpacked(point)
    shape, z = _off_zero(shape), (values - location) / scale
    reduced, slope = np.log1p(shape * z) / shape, 1 / (1 + shape * z)
    pull = 1 + shape - np.exp(-reduced)
    by_shape = (reduced + pull * (z * slope - reduced) / shape) * (1 - shape**2)
    return np.stack([-pull * slope / scale, 1 - pull * slope * z, by_shape], axis=1).sum(axis=2)


def _newton_step(
    point: FloatArray, values: FloatArray, damping: FloatArray, free: int
) -> FloatArray:
    with np.errstate(all="ignore"):  # Beside a bound, a nudged point can fall outside it.
        gradient = _gradient(point, values)[:, :free]
        nudged = [_gradient(point + nudge, values)[:, :free] for nudge in _STEP * np.eye(3)[:free]]
        hessian = (np.stack(nudged, axis=1) - gradient[:, None]) / _STEP
        hessian = np.where(np.isfinite(hessian), hessian, 0.0)
        curvatures, axes = np.linalg.eigh(hessian / 2 + hessian.swapaxes(1, 2) / 2)
        along = np.einsum("sij,si->sj", axes, gradient) / (np.abs(curvatures) + damping[:, None])
        return np.einsum("sij,sj->si", axes, along)
