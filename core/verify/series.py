"""Scores of a series against a reference. Time is the first axis, and gaps (NaN) are skipped."""

import numpy as np

from ..arrays import FloatArray


def mean_over_time(values: FloatArray) -> FloatArray:
    """Return the mean of the finite values, or NaN (without a warning) where there are none."""
    present = np.isfinite(values)
    count = present.sum(axis=0)
    return np.where(present, values, 0.0).sum(axis=0) / np.where(count > 0, count, np.nan)


def rmse(simulated: FloatArray, reference: FloatArray) -> FloatArray:
    return np.sqrt(mean_over_time((simulated - reference) ** 2))


def largest_error(simulated: FloatArray, reference: FloatArray) -> FloatArray:
    return np.fmax.reduce(np.abs(simulated - reference), axis=0, initial=np.nan)


def bias(simulated: FloatArray, reference: FloatArray) -> FloatArray:
    return mean_over_time(simulated - reference)


def coverage(lower: FloatArray, upper: FloatArray, reference: FloatArray) -> FloatArray:
    """Return the share of times at which the band holds the reference."""
    held = (lower <= reference) & (reference <= upper)
    return mean_over_time(np.where(np.isfinite(lower + reference), held, np.nan))
