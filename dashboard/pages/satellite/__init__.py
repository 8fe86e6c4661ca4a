"""From a radar image to a flood map."""

from .tab import SatelliteTab

__all__ = ["SatelliteTab"]
