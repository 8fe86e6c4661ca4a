"""`floodlens export`."""

from pathlib import Path
from typing import Annotated

import typer


def export(
    result: Annotated[Path, typer.Argument(help="A file written by `floodlens run --out`.")],
    out: Annotated[Path, typer.Option(help="The GeoTIFF to write.")],
    layer: Annotated[
        str, typer.Option("--map", help="depth, level, probability or contingency.")
    ] = "depth",
    time: Annotated[str, typer.Option(help="peak, recession, last or an ISO time.")] = "peak",
    run: Annotated[str, typer.Option(help="analysis, free or, in a twin, truth.")] = "analysis",
) -> None:
    """Write one of a result's maps as a GeoTIFF."""
    from ..data.export import export_map
    from ..data.store import open_result

    shown = export_map(open_result(result), out, layer=layer, time=time, run=run)
    print(f"Wrote {out}: {layer} at {shown} UTC.")
