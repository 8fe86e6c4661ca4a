"""One visitor's page."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.io.state import set_curdoc

from . import style
from .pages.overview import Overview
from .pages.sidebar import Sidebar
from .pages.tab import Switcher, Tab
from .state import State

_HOMES = {
    "Flood": "flood.FloodTab",
    "Filter": "filter.FilterTab",
    "Scores": "scores.ScoresTab",
    "Forecast": "forecast.ForecastTab",
    "Satellite": "satellite.SatelliteTab",
    "Compare": "compare.CompareTab",
    "Hazard": "hazard.HazardTab",
    "Learn": "learn.LearnTab",
    "My river": "river.RiverTab",
    "Simple": "simple.SimpleView",
}
_ABOUT_THE_RUN = ("Flood", "Filter", "Scores", "Forecast")


def _build(home: str, state: State) -> Tab:
    module, name = home.split(".")
    return getattr(import_module(f".pages.{module}", __package__), name)(state)


_TABS = {name: partial(_build, home) for name, home in _HOMES.items()}
_PAGE = {
    "& .MuiAppBar-root": {"backgroundColor": style.NAVY, "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": "48px !important"},
    "& .main": {"backgroundColor": style.PAPER},
    "& .title": {"fontSize": "20px", "fontWeight": 500},
}
_MENU = {
    "minHeight": 48,
    "& .MuiTab-root": {"color": "#b9c9dc", "fontSize": 15, "minHeight": 48},
    "& .MuiTab-root.Mui-selected": {"color": "white"},
    "& .MuiTabs-indicator": {"backgroundColor": "#7cc4f5", "height": 3},
}


def build_page() -> pmui.Page:
    """Return the dashboard for the visitor whose session is being opened."""
    document = pn.state.curdoc
    document.theme = style.OWN_CHART_STYLE

    def schedule(action: Callable[[], None]) -> None:
        def on_the_page() -> None:
            with set_curdoc(document), pn.io.hold(document, freeze=True):
                action()

        document.add_next_tick_callback(on_the_page)

    state = State(schedule)
    sidebar, overview, tabs = Sidebar(state), Overview(state), Switcher(state, _TABS)
    heading = pn.Column(overview, margin=0, sizing_mode="stretch_width")
    menu = pmui.TabMenu(items=list(_TABS), active=0, margin=(0, 0, 0, 20), sx=_MENU)

    def open_tab(event: Any) -> None:
        name = list(_TABS)[event.new]
        heading.visible = name in _ABOUT_THE_RUN
        tabs.open(name)

    menu.param.watch(open_tab, "active")
    tabs.open("Flood")

    def close(_: Any) -> None:
        state.close()
        tabs.release()

    pn.state.on_session_destroyed(close)
    pn.state.onload(state.open)
    return pmui.Page(
        title="Floodlens",
        header=[menu],
        sidebar=[sidebar],
        main=[pn.Column(heading, tabs.view, margin=(10, 14), sizing_mode="stretch_width")],
        sidebar_width=300,
        theme_config=style.THEME,
        theme_toggle=False,
        busy_indicator=None,
        sx=_PAGE,
    )
