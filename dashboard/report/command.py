"""The command that computes a result again."""

from __future__ import annotations

import shlex
from typing import Any

import xarray as xr

from ...core.presets import PRESETS
from ...core.result.layout import settings_of
from ...data.events import EVENTS
from ...data.runs.request import RunRequest


def as_text(value: Any) -> str:
    """Return a setting's value as `--set` reads it."""
    if isinstance(value, dict):
        value = [f"{name}={mean}:{spread}" for name, (mean, spread) in value.items()]
    if isinstance(value, list):
        return ",".join(map(str, value)) or "none"
    return str(value).lower()


def command_for(result: xr.Dataset) -> str:
    """A result does not record where its user's own files are, so `case.toml` stands for them."""
    event, preset = str(result.attrs["event"]), str(result.attrs["preset"])
    preset = preset if preset in PRESETS else "free"
    settings = settings_of(result)
    if event in EVENTS:
        changes = RunRequest(event, preset, settings.as_dict()).changes()
    else:  # The case may have defaults of its own, so nothing is left to them.
        changes = {name: v for name, v in settings.as_dict().items() if settings.uses(name)}
    words = ["floodlens", "run", event if event in EVENTS else "case.toml", "--preset", preset]
    words += ["--size", settings.size, "--seed", str(settings.seed)]
    for name, value in changes.items():
        if name == "priors":
            for control, prior in value.items():
                words += ["--set", f"priors.{as_text({control: prior})}"]
        elif name not in ("size", "seed"):
            words += ["--set", f"{name}={as_text(value)}"]
    return shlex.join([*words, "--out", "run.nc"])
