"""A run as the query of an address: `v=1&event=buscot-1992&preset=sis&members=20`."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from ...core.errors import FloodlensError
from ...core.overrides import check_names
from ..events import EVENTS
from .request import RunRequest

FORMAT_VERSION = 1
OWN = "own-"
"""How the name of a visitor's own case begins. It means nothing to any other visitor."""
_LONGEST = 8000
_NOT_OURS = re.compile(r"theme|utm_\w+|\w+clid|_\w*|bokeh-[\w-]+")
"""Keys that the page's framework, mail services and social networks add to an address."""
_PLAIN = re.compile(r"[\w.:+-]+( [\w.:+-]+)*")


class Link(NamedTuple):
    """`request` is None if the address names no run, and `tab` is "" if it names no tab."""

    request: RunRequest | None
    tab: str


def write_link(request: RunRequest, tab: str = "", own: Mapping[str, str] | None = None) -> str:
    """Return the query for a run. `own` gives the paths of a visitor's cases, by name."""
    names = {path: name for name, path in (own or {}).items()} | {name: name for name in EVENTS}
    event = names.get(request.event, OWN + "case")
    pairs = {"v": str(FORMAT_VERSION), "event": event, "preset": request.preset}
    pairs |= {name: _spell(value) for name, value in request.changes().items()}
    return urlencode(pairs | ({"tab": tab} if tab else {}), safe=",:")


def read_link(query: str, own: Mapping[str, str] | None = None) -> Link:
    """Return what a query asks for. Its event is only ever looked up, never opened as a path."""
    try:
        return _read(query.removeprefix("?"), own or {})
    except FloodlensError as error:
        cause = str(error)
        cause = cause if len(cause) < 500 else f"{cause[:150]} … {cause[-300:]}"
        raise FloodlensError(f"This link cannot be opened. {cause}") from None


def _read(query: str, own: Mapping[str, str]) -> Link:
    if len(query) > _LONGEST:
        raise FloodlensError(f"It is longer than {_LONGEST} characters. Copy it again.")
    pairs = parse_qsl(query, keep_blank_values=True)
    given = {name: text for name, text in pairs if not _NOT_OURS.fullmatch(name)}
    if (version := given.pop("v", str(FORMAT_VERSION))) != str(FORMAT_VERSION):
        raise FloodlensError(
            f"It has format version {version!r}, and this Floodlens reads version "
            f"{FORMAT_VERSION}. Upgrade Floodlens, or ask for a new link."
        )
    tab = given.pop("tab", "")
    if not given:
        return Link(None, tab)
    event, preset = given.pop("event", next(iter(EVENTS))), given.pop("preset", None)
    if event.startswith(OWN) and event not in own:
        raise FloodlensError(
            "It is of a river that was uploaded in another browser, or has been deleted. "
            "Uploads are private: ask for the case's files, and add them under My river."
        )
    if event not in EVENTS and event not in own:
        raise FloodlensError(f"There is no event {event!r}. Choose from {', '.join(EVENTS)}.")
    check_names(given)
    changes = {name: _parse(name, text) for name, text in given.items()}
    return Link(RunRequest.of(own.get(event, event), preset, **changes), tab)


def _spell(value: Any) -> str:
    """Spell a value as `--set` takes it or, where that would change it, as JSON."""
    if isinstance(value, list):
        items = [_spell(item) for item in value]
        if all(_PLAIN.fullmatch(item) and item.lower() != "none" for item in items):
            return ",".join(items) or "none"
    if isinstance(value, list | dict):
        return json.dumps(value, separators=(",", ":"))
    return value if isinstance(value, str) else str(value).lower().removesuffix(".0")


def _parse(name: str, text: str) -> Any:
    try:
        return json.loads(text) if text.startswith(("[", "{")) else text
    except (ValueError, RecursionError):
        raise FloodlensError(f"Its {name} is cut short or damaged. Copy it again.") from None
