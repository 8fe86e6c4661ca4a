"""Floodlens: what river gauges and satellite images do to a flood forecast.

    import floodlens

    result = floodlens.run("garonne-2021-twin", "igda", seed=1)
    print(floodlens.summarise(result)["analysis"])
    floodlens.save_result(result, "run.nc")
    floodlens.export_map(result, "depth.tif", layer="depth", time="peak")

The names in `__all__` are the public API. Everything in the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .core.errors import FloodlensError
    from .core.result.estimates import reweight
    from .core.result.summary import summarise
    from .dashboard.figures import plot
    from .dashboard.report import write_report
    from .data.events import list_events
    from .data.experiments import run, stream
    from .data.export import export_map
    from .data.store import open_result, save_result

__all__ = [
    "FloodlensError",
    "export_map",
    "list_events",
    "open_result",
    "plot",
    "reweight",
    "run",
    "save_result",
    "stream",
    "summarise",
    "write_report",
]

_HOMES = {
    "FloodlensError": "core.errors",
    "export_map": "data.export",
    "list_events": "data.events",
    "open_result": "data.store",
    "plot": "dashboard.figures",
    "reweight": "core.result.estimates",
    "run": "data.experiments",
    "save_result": "data.store",
    "stream": "data.experiments",
    "summarise": "core.result.summary",
    "write_report": "dashboard.report",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `floodlens --help` need not load the engine."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
