"""Rows that wrap on a narrow page."""

from __future__ import annotations

from typing import Any

import panel as pn


def wrapping(*parts: tuple[Any, str]) -> pn.Row:
    """Each part comes with its CSS `flex`. They stack where the page is narrow."""
    for part, flex in parts:
        part.styles = {**part.styles, "flex": flex, "min-width": "0", "align-self": "stretch"}
    styles = {"flex-wrap": "wrap", "gap": "10px"}
    return pn.Row(*(p for p, _ in parts), styles=styles, margin=0, sizing_mode="stretch_width")
