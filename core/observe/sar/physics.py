"""What water and land can look like to a C-band radar, whatever the scene."""

from typing import NamedTuple

POLARISATIONS = ("VV", "VH", "HH", "HV")


class Limits(NamedTuple):
    """Calibrated backscatter (dB). Open water averages less than `divide` and land more, and the
    boundary between them in any one scene lies from `lowest` to `highest`.
    """

    lowest: float
    divide: float
    highest: float


def is_crossed(polarisation: str) -> bool:
    """Return whether a polarisation is VH or HV, in which water stays dark even in a wind."""
    return polarisation[0] != polarisation[1]


def limits_of(polarisation: str) -> Limits:
    return Limits(-25.0, -23.0, -20.0) if is_crossed(polarisation) else Limits(-19.0, -15.0, -13.0)
