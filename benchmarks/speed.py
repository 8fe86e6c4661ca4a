"""Regenerate the tables in docs/speed.md: all of them, or those named as arguments."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import kernel_speed
from report import table, update

import floodlens

QUICK = (
    *(("garonne-2021-twin", preset) for preset in ("free", "da2", "igda", "sis")),
    ("garonne-2021", "igda"),
    *(("severn-2008-01-twin", preset) for preset in ("sis", "tpf")),
    ("severn-2008-01", "ida"),
    ("buscot-1992", "sis-ess"),
    ("buscot-1992", "igda"),
)
PAPER = (("garonne-2021-twin", "igda"), ("severn-2008-01-twin", "sis"))


def seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def whole_command(event: str, preset: str, size: str) -> list[str]:
    """Time one `floodlens run` in a new process, and find its peak memory."""
    command = [sys.executable, "-m", "floodlens", "run", event, "--preset", preset, "--size", size]
    began = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    taken = f"{time.perf_counter() - began:.1f}"
    return [f"`{event}`", f"`{preset}`", size, taken, f"{usage.ru_maxrss / 1e6:.2f}"]


def runs() -> str:
    whole_command(*QUICK[0], "quick")  # Compiles, if need be.
    rows = [whole_command(*run, "quick") for run in QUICK]
    rows += [whole_command(*run, "paper") for run in PAPER]
    return table(("Event", "Preset", "Size", "Seconds", "Memory (GB)"), rows)


def kernel() -> str:
    ours, landlab = (
        max(rate() for _ in range(3)) for rate in (kernel_speed.ours, kernel_speed.landlab)
    )
    row = f"{ours / 1e6:.0f}", f"{landlab / 1e6:.1f}", f"{ours / landlab:.0f}"
    return table(("Floodlens", "landlab 2.10", "Ratio"), [row])


def responses() -> str:
    result = floodlens.run("garonne-2021-twin", "sis-ess")
    timed = {
        "Engine: first snapshot of `igda`, with a new truth": seconds(
            lambda: next(floodlens.stream("garonne-2021-twin", "igda", seed=2)).result()
        ),
        "Engine: re-weighting 64 members": seconds(
            lambda: floodlens.reweight(result, target_size=0.5)
        ),
        **in_the_browser(),
    }
    return table(("Action", "Seconds"), ([name, f"{taken:.2f}"] for name, taken in timed.items()))


def in_the_browser() -> dict[str, float]:
    """Times from a click or a key to the changed page, with Chromium on the same cores."""
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    from browser_driver import Visitor, chromium, served

    with (
        tempfile.TemporaryDirectory() as folder,
        served(Path(folder, "log")) as url,
        chromium() as browser,
    ):
        visitor = Visitor(browser, url)

        def until_changed(locator: object, action: Callable[[], object]) -> float:
            visitor.page.wait_for_timeout(3000)
            before = locator.inner_text()
            began = time.perf_counter()
            action()
            while locator.inner_text() == before:
                visitor.page.wait_for_timeout(20)
            return time.perf_counter() - began

        timed = {
            "Page: Run `igda`, to the first plot update": until_changed(
                visitor.headline, lambda: visitor.press("Run")
            )
        }
        visitor.wait_for(visitor.status, "Done")
        timed["Page: Run `igda`, to the end"] = seconds(visitor.run)
        visitor.choose("Preset", "sis-ess")
        visitor.sees("Share of members kept")
        visitor.run()
        size, slider = visitor.page.locator(".tile").last, visitor.slider("target_size")
        for tab in ("Flood", "Filter"):
            visitor.open_tab(tab)
            moves = sorted(
                until_changed(size, lambda: slider.press("ArrowRight")) for _ in range(5)
            )
            timed[f"Page: a move of the tempering slider, {tab} tab (median of 5)"] = moves[2]
        return timed


if __name__ == "__main__":
    update("speed.md", {"runs": runs, "responses": responses, "kernel": kernel})
