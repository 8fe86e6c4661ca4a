"""`floodlens run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..core.errors import FloodlensError
from .output import AsJson, console, print_json, print_table


def run(
    event: Annotated[str, typer.Argument(help="An event's name, or a LISFLOOD-FP .par file.")],
    preset: Annotated[
        str | None, typer.Option(help="The experiment; by default, the event's usual one.")
    ] = None,
    size: Annotated[str | None, typer.Option(help="quick (the default) or paper.")] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Change a setting; see `floodlens settings`."
        ),
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Fixes every random draw; 1 by default.")] = None,
    workers: Annotated[int | None, typer.Option(help="Threads; one a core by default.")] = None,
    out: Annotated[Path | None, typer.Option(help="Save the result as NetCDF.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run one experiment and print its scores."""
    from rich.progress import Progress

    from ..core.overrides import check_names
    from ..core.result.headline import headline
    from ..core.result.layout import describe_sources
    from ..core.result.summary import summarise
    from ..data.atomic import check_writable
    from ..data.experiments import stream
    from ..data.store import save_result

    overrides = _parse(changes or [])
    overrides |= {k: v for k, v in (("size", size), ("seed", seed)) if v is not None}
    check_names(overrides)
    if out is not None:
        check_writable(out)
    errors = console(stderr=True)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as progress:
        task = progress.add_task("Preparing", total=1.0)
        for snapshot in stream(event, preset, workers=workers, **overrides):
            progress.update(task, completed=snapshot.progress, description=snapshot.message)
    result = snapshot.result()
    summary = summarise(result)
    for note in summary["notes"]:
        errors.print(f"Note: {note}", soft_wrap=True)
    if as_json:
        print_json(summary)
    else:
        print(f"{result.attrs['title']}\n{describe_sources(result)}\n\n{headline(result)}")
        _print_scores(summary)
    if out is not None:
        save_result(result, out)


def _parse(changes: list[str]) -> dict[str, Any]:
    for change in changes:
        if "=" not in change:
            raise FloodlensError(f"--set {change} has no value. Write --set KEY=VALUE.")
    return {key.strip(): value for key, value in (change.split("=", 1) for change in changes)}


def _print_scores(summary: dict[str, Any]) -> None:
    free, analysis = summary["free"], summary["analysis"]
    unit = "m" if summary["quantity"] == "level" else "m³/s"
    for score, heading in (
        ("rmse", f"{summary['quantity'].capitalize()} RMSE ({unit})"),
        ("csi", "Flood map CSI"),
        ("held_out_csi", "CSI on the unseen half"),
    ):
        print_table(
            (heading, "Free run", "Analysis"),
            (
                (
                    name + (" (not assimilated)" if name in summary["held_out"] else ""),
                    f"{free[score].get(name, float('nan')):.3f}",
                    f"{value:.3f}",
                )
                for name, value in analysis.get(score, {}).items()
            ),
        )
    print_table(
        (
            "Forecast lead (h)",
            f"Free run RMSE ({unit})",
            f"Forecast RMSE ({unit})",
            "Within 90% band",
        ),
        (
            (lead, f"{row['rmse_free']:.3f}", f"{row['rmse']:.3f}", f"{row['coverage']:.0%}")
            for lead, row in summary.get("forecast", {}).get("skill", {}).items()
            if int(lead) % 6 == 0
        ),
    )
    ratios = summary.get("error_ratio", {}).items()
    print_table(
        ("Hours after an image", "Error / open loop's"), ((k, f"{v:.2f}") for k, v in ratios)
    )
    print(
        f"Preset {summary['preset']}, seed {summary['seed']}, members {summary['members']}, "
        f"{summary['seconds']:.1f} s, mass error {summary['mass_error']:.0e}."
    )
