"""`floodlens serve`."""

from typing import Annotated

import typer


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 5006,
    address: Annotated[
        str, typer.Option(help="The address to listen on; by default, this machine only.")
    ] = "127.0.0.1",
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Do not open a browser.")
    ] = False,
) -> None:
    """Open the dashboard."""
    from ..dashboard.server import serve_dashboard

    serve_dashboard(address, port, open_browser=not no_browser)
