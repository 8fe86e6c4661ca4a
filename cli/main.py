"""The `floodlens` command. Each subcommand imports the engine only when it runs."""

import sys
from importlib import import_module
from importlib.metadata import version as installed_version
from importlib.util import find_spec
from typing import Annotated

import typer

from ..core.errors import FloodlensError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
_COMMANDS = (
    "serve warm events run export report new check inspect weigh map_sar train_sar frequency "
    "hazard calibrate settings"
)
for name in _COMMANDS.split():
    if find_spec(f".{name}", __package__):
        app.command()(getattr(import_module(f".{name}", __package__), name))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"floodlens {installed_version('floodlens')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """See what river gauges and satellite images do to a flood forecast."""


def main() -> None:
    try:
        app(prog_name="floodlens")
    except FloodlensError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
