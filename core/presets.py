"""The published experiments, as named sets of settings."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .errors import FloodlensError
from .overrides import apply_overrides
from .settings import ENKF, FREE, PARTICLES, TEMPERED, Settings


@dataclass(frozen=True)
class Preset:
    """`members` holds the ensemble size for a quick run and for one at the paper's size."""

    description: str
    members: tuple[int, int]
    settings: dict[str, Any]


_DA = {
    "method": ENKF,
    "window_hours": 12,
    "spin_up_hours": 0,
    "controls": ["friction", "a", "b", "c"],
    "merge_reaches": True,
    "remove_bias": True,
}
_IHDA = {"method": ENKF, "controls": ["friction", "a", "dH"], "use_wsr": True}
_SIS = {"method": PARTICLES, "controls": ["friction", "a"], "use_gauges": False}

PRESETS = {
    "free": Preset("The model alone", (1, 1), {"method": FREE}),
    "fr2": Preset("The model alone, less its bias", (1, 1), {"method": FREE, "remove_bias": True}),
    "da1": Preset("Gauges, bias left in", (24, 24), {**_DA, "remove_bias": False}),
    "da2": Preset("Gauges, bias removed", (24, 24), _DA),
    "da3": Preset("Gauges trusted closely", (24, 24), {**_DA, "tau": 0.01}),
    "da4": Preset("Gauges barely trusted", (24, 24), {**_DA, "tau": 0.99}),
    "da5": Preset("Gauges correct friction only", (24, 24), {**_DA, "controls": ["friction"]}),
    "ida": Preset("Gauges, six reaches", (32, 75), {"method": ENKF}),
    "ihda": Preset("Gauges and radar", (32, 75), _IHDA),
    "igda": Preset("Gauges, radar, anamorphosis", (32, 75), {**_IHDA, "anamorphosis": "zone"}),
    "sis": Preset("Particles, the paper's rule", (64, 128), _SIS),
    "sis-ess": Preset("Particles, effective size kept", (64, 128), {**_SIS, "tempering": "ess"}),
    "tpf": Preset("Particles, tempered and moved", (64, 128), {**_SIS, "method": TEMPERED}),
}


def make_settings(preset: str, **overrides: Any) -> Settings:
    """Return a preset's settings, with any changes. A change may be given as text."""
    if preset not in PRESETS:
        raise FloodlensError(f"There is no preset {preset!r}. Choose from {', '.join(PRESETS)}.")
    chosen = PRESETS[preset]
    settings = Settings()
    apply_overrides(settings, {**chosen.settings, **overrides})
    if "members" not in overrides and chosen.settings["method"] != FREE:
        settings.members = chosen.members[settings.size == "paper"]
    return settings
