"""The wet surface ratio (WSR): the flooded share of each floodplain zone."""

import numpy as np

from ..arrays import FloatArray, IntArray


class WetSurfaceRatio:
    """The observation operator for one image. Only the pixels that the image saw are counted.

    `zones` numbers the zones from 1, and `probability` is NaN where unseen. A zone that was not
    seen at all has a ratio of NaN.
    """

    def __init__(self, zones: IntArray, probability: FloatArray) -> None:
        self._count = int(zones.max())
        self._zones = np.where(np.isfinite(probability), zones, 0).ravel()
        seen = self._tally(self._zones)
        self._seen = np.where(seen > 0, seen, np.nan)
        self.observed = self(np.flatnonzero(probability > 0.5))

    def __call__(self, wet_pixels: IntArray) -> FloatArray:
        """Return each zone's ratio for a flood that is wet at these flat indices."""
        return self._tally(self._zones[wet_pixels]) / self._seen

    def _tally(self, zones: IntArray) -> IntArray:
        return np.bincount(zones, minlength=self._count + 1)[1:]
