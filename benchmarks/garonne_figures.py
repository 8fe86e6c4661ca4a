"""Our twin's figures beside those of Nguyen et al. (2021, 2023): medians over seeds 1 to 5."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from report import table

import floodlens

EVENT, SEEDS = "garonne-2021-twin", range(1, 6)
PRESETS = ("fr2", "da1", "da2", "da3", "da4", "da5", "ida", "ihda", "igda")
PUBLISHED = {
    "free": "RMSE 0.756, 0.625, 0.409; CSI 0.71, 0.62",
    "fr2": "RMSE 0.102, 0.338, 0.505",
    "da1": "RMSE 0.090, 0.059, 0.148",
    "da2": "RMSE 0.084, 0.104, 0.138",
    "da3": "RMSE 0.034, 0.034, 0.043",
    "da4": "RMSE 0.171, 0.260, 0.298",
    "da5": "RMSE 0.093, 0.226, 0.480",
    "ida": "80-90% cut; CSI 0.87, 0.64",
    "ihda": "80-90% cut; CSI 0.97, 0.84",
    "igda": "80-90% cut; CSI 0.97, 0.92",
}
Summary = dict[str, Any]


def summary_of(event: str, preset: str, **settings: Any) -> Summary:
    print(event, preset, settings, file=sys.stderr, flush=True)
    return floodlens.summarise(floodlens.run(event, preset, **settings))


def _row(name: str, runs: list[Summary], part: str) -> list[str]:
    def median(figure: Callable[[Summary], float]) -> float:
        return float(np.median([figure(run) for run in runs]))

    gauges = list(runs[0][part]["rmse"])
    errors = (median(lambda s, g=g: s[part]["rmse"][g]) for g in gauges)
    cuts = (median(lambda s, g=g: 1 - s[part]["rmse"][g] / s["free"]["rmse"][g]) for g in gauges)
    matches = [[run[part]["csi"][run[when]] for run in runs] for when in ("peak", "recession")]
    return [
        f"`{name}`",
        ", ".join(f"{error:.3f}" for error in errors),
        f"{min(cuts):.0%}" if part == "analysis" else "",
        *(f"{np.median(m):.3f} ({min(m):.2f}-{max(m):.2f})" for m in matches),
        PUBLISHED[name],
    ]


def reanalysis(size: str) -> str:
    runs: dict[str, list[Summary]] = {preset: [] for preset in PRESETS}
    for seed in SEEDS:
        for preset in PRESETS:
            runs[preset].append(summary_of(EVENT, preset, size=size, seed=seed))
    rows = [_row("free", runs["fr2"], "free"), *(_row(p, runs[p], "analysis") for p in PRESETS)]
    headings = "Preset", "RMSE (m)", "Least cut", "CSI, peak", "CSI, recession", "Published"
    return table(headings, rows)


def forecasts(size: str) -> str:
    """`igda`, with a forecast each day up to 36 hours before the event ends."""
    settings = {"size": size, "forecast": True, "issue_hours": {"quick": 252, "paper": 564}[size]}
    runs = [summary_of(EVENT, "igda", seed=seed, **settings)["forecast"] for seed in SEEDS]
    rows = []
    for lead in ("6", "12", "24", "36"):
        skill = (run["skill"][lead] for run in runs)
        found = [
            [s["rmse_free"], s["rmse"], s["rmse"] / s["rmse_free"], s["coverage"]] for s in skill
        ]
        free, error, ratio, held = np.median(found, axis=0)
        rows.append([lead, f"{free:.3f}", f"{error:.3f}", f"{ratio:.2f}", f"{held:.0%}"])
    return table(("Lead (h)", "Free run RMSE (m)", "RMSE (m)", "Ratio", "Truth in 90% band"), rows)
