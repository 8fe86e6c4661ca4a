"""Our Severn figures, at quick size, beside those of Hostache et al. (2018)."""

import numpy as np
from garonne_figures import SEEDS, summary_of
from report import table

FLOODS = ("2007-03", "2007-07", "2008-01", "2010-01")
LEADS = ("0", "6", "24", "48", "72", "168")


def twins() -> str:
    """Medians over five seeds and four events."""
    rows = []
    for preset in ("sis", "tpf"):
        runs = [summary_of(f"severn-{f}-twin", preset, seed=s) for f in FLOODS for s in SEEDS]
        ratios = (np.median([run["error_ratio"][lead] for run in runs]) for lead in LEADS)
        before, after, held = (
            np.array([np.mean(list(run["band"][name].values())) for run in runs])
            for name in ("open_loop", "analysis", "coverage")
        )
        band = f"{np.median(after / before):.3f}", f"{np.median(held):.0%}"
        rows.append([f"`{preset}`", *(f"{ratio:.2f}" for ratio in ratios), *band])
    headings = (f"{lead} h" for lead in LEADS)
    return table(("Preset", *headings, "Band / open loop's", "Truth in band"), rows)


def measured() -> str:
    rows = []
    for flood in FLOODS:
        runs = [summary_of(f"severn-{flood}", "ida", seed=seed) for seed in SEEDS]
        row = [f"`severn-{flood}`"]
        for gauge in ("Saxons Lode", "Haw Bridge"):
            free = runs[0]["free"]["rmse"][gauge]
            errors = np.array([run["analysis"]["rmse"][gauge] for run in runs])
            row.append(f"{free:.0f} to {np.median(errors):.0f}")
        cuts = 1 - errors / free
        rows.append([*row, f"{np.median(cuts):.0%} ({cuts.min():.0%} to {cuts.max():.0%})"])
    return table(("Event", "Saxons Lode, assimilated", "Haw Bridge, held out", "Cut there"), rows)
