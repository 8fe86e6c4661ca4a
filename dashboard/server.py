"""Serve the dashboard."""

from __future__ import annotations

import logging
import socket
import threading
import webbrowser

import geoviews as gv
import panel as pn
from tornado.web import RequestHandler
from tornado.websocket import WebSocketClosedError

from ..core.errors import FloodlensError
from ..data.events import load_case
from .app import build_page
from .plots.floodmap import compile_resampling
from .state import FIRST_EVENT


class _Health(RequestHandler):
    def get(self) -> None:
        self.write({"status": "ok"})


def configure_panel() -> None:
    gv.extension("bokeh")
    gv.renderer("bokeh").webgl = False  # Small plots draw faster without, and on any projector.
    pn.config.respect_explicit_sizing = True


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A visitor who closes the page while it is being updated is no error."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def _warm_up() -> None:
    load_case(FIRST_EVENT)
    compile_resampling()


def serve_dashboard(address: str, port: int, *, open_browser: bool) -> None:
    """Serve until interrupted. Pages may be opened only under this machine's own names."""
    configure_panel()
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
    hosts = {"localhost", "127.0.0.1", socket.gethostname() if address == "0.0.0.0" else address}
    try:
        server = pn.serve(
            build_page,
            address=address,
            port=port,
            websocket_origin=[f"{host}:{port}" for host in sorted(hosts)],
            title="Floodlens",
            extra_patterns=[("/health", _Health)],
            show=False,
            start=False,
            verbose=False,
        )
    except OSError as error:
        raise FloodlensError(
            f"Cannot listen on {address}, port {port}: {error.strerror}. "
            "Choose another with --port or --address."
        ) from None
    threading.Thread(target=_warm_up, daemon=True).start()
    url = f"http://{'localhost' if address in ('127.0.0.1', '0.0.0.0') else address}:{port}"
    print(f"Floodlens is at {url} (Ctrl+C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server.run_until_shutdown()
