"""How each member of a result fares on its own."""

from __future__ import annotations

import json
from typing import Any

import numpy as np
import xarray as xr

from .estimates import count_outcomes
from .layout import label
from .summary import csi


def member_scores(result: xr.Dataset) -> list[dict[str, Any]]:
    """Return each member's `name`, and its `weight` and `csi` by overpass."""
    overpasses = [label(time) for time in result.overpass.values]
    names = json.loads(result.attrs.get("member_names", "[]")) or map(str, result.member.values)
    scores = []
    for number, name in enumerate(names):
        matches = csi(count_outcomes(result, result.depth_members.values[:, number]))
        scores.append(
            {
                "name": name,
                "weight": dict(
                    zip(overpasses, result.weight.values[:, number].tolist(), strict=True)
                ),
                "csi": {
                    k: float(v) for k, v in zip(overpasses, matches, strict=True) if np.isfinite(v)
                },
            }
        )
    return scores
