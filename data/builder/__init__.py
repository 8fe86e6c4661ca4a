"""From terrain to a hydraulic model. Built-in events and users' cases share these steps.

`mosaic` joins tiles, `tracing` finds a river's line, `channels` gives it a falling bed, `valley`
proposes the floodable land and its zones, and `coarse` lays all that on the model's cells.
"""

from .coarse import CoarseModel, Landscape

__all__ = ["CoarseModel", "Landscape"]
