"""The sidebar: the event, the preset, and only those settings that the method uses."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ...core.case import DISCHARGE, HOUR, Case
from ...core.errors import FloodlensError
from ...core.experiment.setup import default_issue_time, with_overpasses
from ...core.overrides import apply_overrides
from ...core.presets import PRESETS
from ...core.settings import PARTICLE_FILTERS, setting_names
from ...data.events import EVENTS
from .. import style, text
from ..state import State
from .control_editor import ControlEditor
from .widgets import FIELD, SLIDER, bind, describe, exponent_slider, widget_for

_OPTIONS: dict[str, Callable[[Case], dict[str, Any]]] = {
    "held_out": lambda case: {gauge.name: gauge.name for gauge in case.gauges},
    "skipped_zones": lambda case: {f"Zone {n}": n for n in range(1, case.zone_count + 1)},
    "skipped_overpasses": lambda case: {
        text.date(time): n for n, time in enumerate(case.dates(case.overpass_times), start=1)
    },
}


class Sidebar(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._settings = state, state.settings
        self._event = pmui.Select(label="Event", options=self._event_options(), **FIELD)
        presets = {f"{name}: {preset.description}": name for name, preset in PRESETS.items()}
        preset = pmui.Select(label="Preset", options=presets, **FIELD)
        self._refresh_event = bind(self._event, state, "event")
        bind(preset, state, "preset")
        self._widgets = {name: self._widget(name) for name in setting_names() if name != "controls"}
        self._groups: dict[str, pmui.Accordion] = {}
        for group in dict.fromkeys(self._group_of(name) for name in self._widgets):
            members = [w for name, w in self._widgets.items() if self._group_of(name) == group]
            self._groups[group] = _fold(group, members)
        self._view = pn.Column(
            self._event,
            preset,
            RunButtons(state),
            *self._groups.values(),
            margin=(10, 12),
            sizing_mode="stretch_width",
        )
        state.param.watch(
            lambda _: self._refresh_event(options=self._event_options()), "unavailable"
        )
        state.param.watch(self._show_relevant, "case")
        self._settings.param.watch(self._show_relevant, setting_names())
        self._settings.param.watch(self._open_tempering, "method")
        self._show_relevant()

    def __panel__(self) -> pn.Column:
        return self._view

    def _group_of(self, name: str) -> str:
        return self._settings.param[name].metadata["group"]

    def _event_options(self) -> dict[str, str]:
        missing = self._state.unavailable
        return {e.title + " (unavailable)" * (name in missing): name for name, e in EVENTS.items()}

    def _widget(self, name: str) -> Any:
        if name in _OPTIONS:
            return self._choices(name)
        special = {
            "priors": lambda: pn.panel(ControlEditor(self._state)),
            "gamma": lambda: exponent_slider(self._settings),
            "issue_hours": self._issue_slider,
            "overpass_hours": self._overpass_field,
        }
        return special[name]() if name in special else widget_for(self._settings, name)

    def _choices(self, name: str) -> Any:
        layout = {key: value for key, value in FIELD.items() if key != "size"}
        widget = pmui.MultiChoice(**describe(self._settings, name), **layout, visual_size="small")
        refresh = bind(widget, self._settings, name, to_widget=list, to_owner=list)

        def offer(*_: Any) -> None:
            if (case := self._state.case) is not None:
                with suppress(FloodlensError):  # The run will say what is wrong with the times.
                    case = with_overpasses(case, self._settings)
                refresh(options=_OPTIONS[name](case))

        self._state.param.watch(offer, "case")
        self._settings.param.watch(offer, "overpass_hours")
        return widget

    def _overpass_field(self) -> Any:
        about = describe(self._settings, "overpass_hours")
        widget = pmui.TextInput(placeholder="such as 120, 150, 200", **about, **FIELD)

        def parse(typed: str) -> list[float]:
            try:
                apply_overrides(self._settings, {"overpass_hours": typed})
                self._state.error = ""
            except FloodlensError as error:
                self._state.error = str(error)
            return self._settings.overpass_hours

        def spell(hours: list[float]) -> str:
            return ", ".join(f"{hour:g}" for hour in hours)

        bind(widget, self._settings, "overpass_hours", to_widget=spell, to_owner=parse)
        return widget

    def _issue_slider(self) -> Any:
        state = self._state
        about = describe(self._settings, "issue_hours") | {"label": "Issue time"}
        widget = pmui.IntSlider(
            start=1, end=2, value=1, tooltips=False, show_value=False, **about, **SLIDER
        )

        def hours(chosen: float | None) -> int:
            return 1 if state.case is None else int(chosen or default_issue_time(state.case) / HOUR)

        def show_date(*_: Any) -> None:
            if state.case is not None:
                widget.label = f"Issue time: {text.date(state.case.dates(widget.value * HOUR))}"

        def fit(event: Any) -> None:
            if event.new is not None:
                refresh(end=int(event.new.duration / HOUR) - 1)
                show_date()

        refresh = bind(widget, self._settings, "issue_hours", to_widget=hours)
        widget.param.watch(show_date, "value")
        state.param.watch(fit, "case")
        return widget

    def _show_relevant(self, *_: Any) -> None:
        case, settings = self._state.case, self._settings
        for name, widget in self._widgets.items():
            widget.visible = settings.uses(name, case)
        # The exponent's slider stays at hand under the paper's rule, which has no setting.
        self._widgets["gamma"].visible = settings.uses("tempering") and settings.tempering != "ess"
        unit = "m³/s" if case is not None and case.quantity == DISCHARGE else "m"
        floor = settings.param.gauge_error_floor.label
        self._widgets["gauge_error_floor"].label = f"{floor} ({unit})"
        for group, fold in self._groups.items():
            fold.visible = any(
                w.visible for n, w in self._widgets.items() if self._group_of(n) == group
            )

    def _open_tempering(self, event: Any) -> None:
        if event.new in PARTICLE_FILTERS:
            self._groups["Tempering"].active = [0]


def _fold(title: str, widgets: list[Any]) -> pmui.Accordion:
    return pmui.Accordion(
        (title, pn.Column(*widgets, margin=0, sizing_mode="stretch_width")),
        title_variant="subtitle2",
        disable_gutters=True,
        elevation=0,
        square=True,
        margin=0,
        sizing_mode="stretch_width",
        sx={
            "borderTop": f"1px solid {style.RULE}",
            "& .MuiAccordionSummary-root": {"padding": "0 2px", "minHeight": 40},
            "& .MuiAccordionDetails-root": {"padding": "0 2px 10px"},
        },
    )


class RunButtons(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        wide = {"sizing_mode": "stretch_width", "disable_elevation": True}
        self._run = pmui.Button(label="Run", icon="play_arrow", margin=(0, 4, 0, 0), **wide)
        self._stop = pmui.Button(
            label="Stop", icon="stop", variant="outlined", margin=(0, 0, 0, 4), **wide
        )
        self._run.on_click(lambda _: state.run())
        self._stop.on_click(lambda _: state.stop())
        self._bar = pmui.LinearProgress(
            value=0, variant="determinate", margin=(10, 0, 2, 0), sizing_mode="stretch_width"
        )
        self._status = text.html(height=24, css_classes=["run-status"])
        state.param.watch(self._show, ["running", "progress", "message"])
        self._show()

    def __panel__(self) -> pn.Column:
        buttons = pn.Row(self._run, self._stop, margin=(4, 0, 0, 0), sizing_mode="stretch_width")
        return pn.Column(buttons, self._bar, self._status, margin=0, sizing_mode="stretch_width")

    def _show(self, *_: Any) -> None:
        state = self._state
        self._run.disabled, self._stop.disabled = state.running, not state.running
        self._bar.value = round(100 * state.progress)
        self._status.object = text.paragraph(state.message or "Ready")
