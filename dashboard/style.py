"""Colours and type. Each thing has one colour everywhere."""

from bokeh.themes import Theme

INK, MUTED, RULE, PAPER = "#1c2733", "#5b6875", "#dde3e9", "#f4f6f8"
NAVY = "#12355b"
ANALYSIS, FREE, OBSERVED, TRUTH = "#0b6fb8", "#e08214", "#9aa5b0", INK
PRIOR, OVERPASS, GAUSSIAN, WARNING = FREE, "#8e6bb8", "#1b9e77", "#c0392b"
FONT = "Roboto, Helvetica, Arial, sans-serif"

THEME = {
    "palette": {
        "primary": {"main": ANALYSIS},
        "background": {"default": PAPER, "paper": "#ffffff"},
        "text": {"primary": INK, "secondary": MUTED},
    },
    "typography": {"fontFamily": FONT, "fontSize": 13, "button": {"textTransform": "none"}},
    "shape": {"borderRadius": 6},
}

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
    "background": "white",
    "border": f"1px solid {RULE}",
    "border-radius": "8px",
    "padding": "10px 14px",
    "box-sizing": "border-box",
    "min-width": "0",
}

TEXT = f"""
:host {{ font-family: {FONT}; color: {INK}; }}
h2 {{ font-size: 20px; font-weight: 500; line-height: 1.25; margin: 0; }}
h3 {{ font-size: 14px; font-weight: 600; margin: 0; }}
p {{ font-size: 12px; line-height: 1.4; color: {MUTED}; margin: 2px 0 0; }}
.legend {{ display: flex; flex-wrap: wrap; gap: 2px 11px; font-size: 12px; margin-top: 3px; }}
.legend > span {{ display: inline-flex; align-items: center; gap: 5px; white-space: nowrap; }}
.legend i {{ display: inline-block; width: 14px; box-sizing: border-box; }}
.tiles {{ display: grid; grid-template-columns: repeat(4, 1fr); gap: 10px; }}
.tile {{ background: white; border: 1px solid {RULE}; border-radius: 8px; padding: 6px 14px; }}
.tile b {{ font-size: 20px; font-weight: 500; margin-right: 6px; color: {ANALYSIS}; }}
.tile span {{ font-size: 12px; color: {MUTED}; }}
.tile p {{ margin: 0; color: {INK}; }}
table {{ border-collapse: collapse; width: 100%; font-size: 13px; }}
table {{ font-variant-numeric: tabular-nums; margin-top: 6px; }}
th, td {{ padding: 5px 8px; text-align: right; border-bottom: 1px solid {RULE}; }}
th {{ font-weight: 500; font-size: 12px; color: {MUTED}; }}
th:first-child, td:first-child {{ text-align: left; padding-left: 0; }}
"""
