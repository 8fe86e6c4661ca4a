"""Colours and type. Each thing has one colour everywhere."""

import re
from collections.abc import Callable
from typing import Any

from bokeh.themes import Theme

INK, MUTED, RULE, PAPER = "#1c2733", "#5b6875", "#dde3e9", "#f4f6f8"
NAVY = "#12355b"
ANALYSIS, FREE, OBSERVED, TRUTH = "#0b6fb8", "#e08214", "#9aa5b0", INK
PRIOR, OVERPASS, GAUSSIAN, WARNING = FREE, "#8e6bb8", "#1b9e77", "#c0392b"
SERIES = ("#009e73", "#cc79a7", "#56b4e9", "#b8a000", "#d55e00", "#5d3a9b", "#7f7f7f", "#003f5c")
"""For runs side by side: after Okabe and Ito, so that colour-blind people can tell them apart."""
CHART_COLOURS = (ANALYSIS, FREE, OBSERVED, TRUTH, OVERPASS, GAUSSIAN, MUTED, *SERIES)
FONT = "Roboto, Helvetica, Arial, sans-serif"

WHITE = "#ffffff"
NOTICES = {"error": ("#fdecea", "#7a1c13"), "warning": ("#fff4df", "#63430a")}
"""The fill and the ink of each kind."""
_IN_THE_DARK = {
    INK: "#e4e9ee",
    MUTED: "#a3b0bd",
    RULE: "#343f4b",
    PAPER: "#11161c",
    WHITE: "#1b222b",
    ANALYSIS: "#62b0ec",
    NAVY: "#a9cdf5",
    WARNING: "#ff8a7d",
    NOTICES["error"][0]: "#43201c",
    NOTICES["error"][1]: "#ffc9c2",
    NOTICES["warning"][0]: "#3b2f14",
    NOTICES["warning"][1]: "#f5dca6",
}
DARK_VARIABLES = {f"--for-{light[1:]}": dark for light, dark in _IN_THE_DARK.items()}
DARK_VARIABLES["--chart-filter"] = "invert(0.92) hue-rotate(180deg) saturate(1.25)"
AS_IN_CHARTS = "var(--chart-filter, none)"
"""In the dark, charts and their legends swap light for dark and keep their hues. Maps and images
stay as they are, since darkness has a meaning there."""
UNSEEN_LABEL = ".MuiFormControlLabel-label { position: absolute; clip-path: inset(50%); }"
"""For a label that only a screen reader needs."""


def themed(css: str) -> str:
    """Return CSS, or one colour for CSS, that follows the switch between light and dark."""
    names = "|".join(light[1:] for light in _IN_THE_DARK)
    return re.sub(rf"(?<!-[0-9a-f]{{6}}, )#({names})\b", r"var(--for-\1, #\1)", css)


def _theme(colour: Callable[[str], str]) -> dict[str, Any]:
    return {
        "palette": {
            "primary": {"main": colour(ANALYSIS)},
            "background": {"default": colour(PAPER), "paper": colour(WHITE)},
            "text": {"primary": colour(INK), "secondary": colour(MUTED)},
        },
        "typography": {"fontFamily": FONT, "fontSize": 13, "button": {"textTransform": "none"}},
        "shape": {"borderRadius": 6},
    }


THEME = {"light": _theme(str), "dark": _theme(_IN_THE_DARK.__getitem__)}

AXIS = {
    "axis_line_color": RULE,
    "major_tick_line_color": None,
    "minor_tick_line_color": None,
    "major_tick_out": 0,
    "major_label_standoff": 4,
    "major_label_text_font": FONT,
    "major_label_text_font_size": "8pt",
    "major_label_text_color": MUTED,
    "axis_label_standoff": 4,
    "axis_label_text_font": FONT,
    "axis_label_text_font_size": "8.5pt",
    "axis_label_text_font_style": "normal",
    "axis_label_text_color": MUTED,
}
OWN_CHART_STYLE = Theme(json={"attrs": {"Axis": {}, "Grid": {}, "Plot": {}, "Title": {}}})
"""Naming these models keeps panel-material-ui from restyling them in the browser."""

CARD = {
    "background": themed(WHITE),
    "border": themed(f"1px solid {RULE}"),
    "border-radius": "8px",
    "padding": "10px 14px",
    "box-sizing": "border-box",
    "min-width": "0",
    "align-self": "stretch",
    "height": "auto",
}

TEXT = themed(f"""
:host {{ font-family: {FONT}; color: {INK}; }}
h2 {{ font-size: 20px; font-weight: 500; line-height: 1.25; margin: 0; }}
h3 {{ font-size: 14px; font-weight: 600; margin: 0; }}
p {{ font-size: 12px; line-height: 1.4; color: {MUTED}; margin: 2px 0 0; }}
.legend {{ display: flex; flex-wrap: wrap; gap: 2px 11px; font-size: 12px; margin-top: 3px; }}
.legend > span {{ display: inline-flex; align-items: center; gap: 5px; white-space: nowrap; }}
.legend i {{ display: inline-block; width: 14px; box-sizing: border-box; }}
.tiles {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(170px, 1fr)); gap: 10px; }}
.tile {{ background: {WHITE}; border: 1px solid {RULE}; border-radius: 8px; padding: 6px 14px; }}
.tile b {{ font-size: 20px; font-weight: 500; margin-right: 6px; color: {ANALYSIS}; }}
.tile span {{ font-size: 12px; color: {MUTED}; }}
.tile p {{ margin: 0; color: {INK}; }}
table {{ border-collapse: collapse; width: 100%; font-size: 13px; }}
table {{ font-variant-numeric: tabular-nums; margin-top: 6px; }}
th, td {{ padding: 5px 8px; text-align: right; border-bottom: 1px solid {RULE}; }}
th {{ font-weight: 500; font-size: 12px; color: {MUTED}; }}
th:first-child, td:first-child {{ text-align: left; padding-left: 0; }}
.table {{ overflow-x: auto; }}
.notice {{ font-size: 13px; padding: 6px 12px; border-radius: 6px; margin-bottom: 6px; }}
""")
