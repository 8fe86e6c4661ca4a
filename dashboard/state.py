"""One visitor's dashboard: what they have chosen, what is running, and what is shown."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, ClassVar

import param
import xarray as xr

from ..core import experiment
from ..core.presets import PRESETS, make_settings
from ..core.result.estimates import reweight
from ..core.result.layout import settings_of
from ..core.result.maps import peak_frame
from ..core.settings import PARTICLES, TEMPERING_SETTINGS, Settings, setting_names
from ..data.events import EVENTS, default_preset, list_events, load_case, settings_for
from ..data.home import visitors_folder
from ..data.runs.kept import KeptRuns
from ..data.runs.request import RunRequest
from .jobs import Job, Schedule

FIRST_EVENT = next(iter(EVENTS))
_OWN_TO_AN_EVENT = (
    "held_out",
    "skipped_zones",
    "skipped_overpasses",
    "priors",
    "issue_hours",
    "overpass_hours",
)


class State(param.Parameterized):
    """Views watch these parameters and call the methods; they hold no logic of their own."""

    event = param.Selector(default=FIRST_EVENT, objects=list(EVENTS))
    preset = param.Selector(default=EVENTS[FIRST_EVENT].default_preset, objects=list(PRESETS))
    case = param.Parameter(None, doc="The chosen event, once it has been built.")
    unavailable = param.Dict({}, doc="The reason, for each event that cannot run here.")
    result = param.Parameter(None, doc="What the plots show: perhaps a run still under way.")
    frame = param.Integer(0, doc="The number of the map that is shown.")
    running = param.Boolean(False)
    progress = param.Number(0.0)
    message = param.String("")
    error = param.String("")
    outdated = param.Boolean(False, doc="Whether the result no longer matches the choices.")
    tab = param.String("Flood", doc="The name of the tab that is open.")
    kept = param.Parameter((), doc="The visitor's `KeptRun`s, oldest first.")

    _first_view: ClassVar[xr.Dataset | None] = None
    """The opening run, which is the same for every visitor."""

    def __init__(self, schedule: Schedule) -> None:
        super().__init__()
        self._schedule = schedule
        self._jobs: dict[str, Job] = {}
        self._before_run: xr.Dataset | None = None
        self._following = False
        self._folder = visitors_folder() / secrets.token_hex(16)
        self.settings: Settings = make_settings(self.preset)
        self.param.watch(self._choose_event, "event")
        self.param.watch(self._choose_preset, "preset")
        self.settings.param.watch(self._choose_size, "size")
        self.settings.param.watch(self._choose_method, "method")
        self.settings.param.watch(self._drop_friction_choices, "merge_reaches")
        self.settings.param.watch(lambda _: self._forget(("skipped_overpasses",)), "overpass_hours")
        self.settings.param.watch(self._reweight, list(TEMPERING_SETTINGS))
        self.settings.param.watch(self._compare, setting_names(), precedence=1)
        self.param.watch(self._compare, ["event", "result"], precedence=1)

    def open(self) -> None:
        """Show a flood straight away."""
        self._load_case()
        self.start("events", lambda _: [list_events()], self._mark_unavailable, lambda _: None)
        if State._first_view is None:
            self.run(opening=True)
        else:
            self._show(State._first_view, peak_frame(State._first_view), 1.0, "")

    def close(self) -> None:
        for job in self._jobs.values():
            job.cancel()
        self._jobs.clear()

    def run(self, *, opening: bool = False) -> None:
        event, preset, settings = self.event, self.preset, Settings(**self.settings.as_dict())

        def work(job: Job) -> Iterator[tuple[xr.Dataset, float, str]]:
            for now in experiment.run(load_case(event, settings.size), settings, preset=preset):
                if job.cancelled:
                    return
                if job.page_is_ready or now.progress == 1:
                    result = now.result()
                    if opening and now.progress == 1:
                        State._first_view = result
                    yield self._with_current_tempering(result), now.progress, now.message

        self.cancel("reweight")
        self._before_run = self._before_run if self.running else self.result
        self._following = True
        self.param.update(running=True, progress=0.0, message="Preparing the model", error="")
        self.start("run", work, self._grow, self._finish)

    def stop(self) -> None:
        """End the run, and leave what it has shown so far."""
        if self.running:
            self.cancel("run")
            self._before_run = None
            self.param.update(running=False, message="Stopped")
            self._compare()

    def look_at(self, frame: int) -> None:
        """Show one time; a run under way then stops moving the map."""
        if frame != self.frame:
            self._following, self.frame = False, frame

    @property
    def folder(self) -> Path:
        """The visitor's private folder."""
        self._folder.mkdir(parents=True, exist_ok=True)
        return self._folder

    def choose(self, event: str, preset: str | None = None, **changes: Any) -> None:
        """Set the widgets to a preset with some changes."""
        request = RunRequest.of(event, preset, **changes)
        self.event = request.event
        self.preset = request.preset
        for _ in range(2):  # Some settings reset others.
            self.settings.param.update(request.to_settings().as_dict())

    def use_case(self, path: Path) -> None:
        """Add one of the visitor's own cases to their events, and choose it."""
        if str(path) not in self.param.event.objects:
            self.param.event.objects = [*self.param.event.objects, str(path)]
        self.event = str(path)

    def open_tab(self, name: str) -> None:
        self.tab = name

    def show(self, result: xr.Dataset) -> None:
        """Show any result, at its peak. A run under way stops."""
        self.stop()
        self._show(result, peak_frame(result), 1.0, "")

    def compute(
        self,
        name: str,
        requests: Sequence[RunRequest],
        on_result: Callable[[int, xr.Dataset], None],
        on_end: Callable[[str], None],
        on_progress: Callable[[float, str], None] | None = None,
    ) -> None:
        """Run requests in turn, without showing them.

        `on_progress` gets the share of the whole that is done, and a message.
        """

        def work(job: Job) -> Iterator[tuple[int, Any, float, str]]:
            for index, request in enumerate(requests):
                settings = request.to_settings()
                case = load_case(request.event, settings.size)
                for now in experiment.run(case, settings, preset=request.preset):
                    if job.cancelled:
                        return
                    if job.page_is_ready or now.progress == 1:
                        result = now.result() if now.progress == 1 else None
                        yield index, result, (index + now.progress) / len(requests), now.message

        def deliver(item: tuple[int, Any, float, str]) -> None:
            if on_progress is not None:
                on_progress(*item[2:])
            if item[1] is not None:
                on_result(*item[:2])

        self.start(name, work, deliver, on_end, heavy=True)

    def keep(self, result: xr.Dataset, name: str) -> None:
        self._change_kept(lambda runs: runs.keep(result, name))

    def rename_kept(self, id: str, name: str) -> None:
        self._change_kept(lambda runs: runs.rename(id, name))

    def delete_kept(self, id: str) -> None:
        self._change_kept(lambda runs: runs.delete(id))

    def load_kept(self, id: str) -> xr.Dataset:
        """Read a kept run. This blocks, so call it inside a job."""
        return KeptRuns(self._folder / "runs").load(id)

    def _change_kept(self, change: Callable[[KeptRuns], Any]) -> None:
        def work(_: Job) -> list[None]:
            (self.folder / "runs").mkdir(exist_ok=True)
            change(KeptRuns(self.folder / "runs"))
            return [None]

        def list_again(_: None) -> None:
            self.kept = KeptRuns(self.folder / "runs").all()

        self.start(f"kept {secrets.token_hex(4)}", work, list_again, self._report)

    def start(
        self,
        name: str,
        work: Callable[[Job], Iterable[Any]],
        on_item: Callable[[Any], None],
        on_end: Callable[[str], None],
        *,
        heavy: bool = False,
    ) -> None:
        """Run `work(job)` off the event loop, in place of any job of the same name."""
        self.cancel(name)
        self._jobs[name] = Job(work, self._schedule, on_item, on_end)

    def cancel(self, name: str) -> None:
        if job := self._jobs.pop(name, None):
            job.cancel()

    def _grow(self, update: tuple[xr.Dataset, float, str]) -> None:
        result, progress, message = update
        newest = max(int(result.frame_reached.sum()) - 1, 0)
        followed = peak_frame(result) if progress == 1 else newest
        self._show(result, followed if self._following else self.frame, progress, message)

    def _show(self, result: xr.Dataset, frame: int, progress: float, message: str) -> None:
        frame = min(frame, result.sizes["frame"] - 1)
        self.param.update(result=result, frame=frame, progress=progress, message=message)

    def _finish(self, cause: str) -> None:
        before, self._before_run = self._before_run, None
        if cause and before is not None and before is not self.result:
            self._show(before, peak_frame(before), 0.0, "")
        message = "Failed" if cause else f"Done in {self.result.attrs['seconds']:.1f} s"
        self.param.update(
            running=False, message=message, error=cause and f"The run failed. {cause}"
        )
        self._reweight()
        self._compare()

    def _with_current_tempering(self, result: xr.Dataset) -> xr.Dataset:
        used, wanted = settings_of(result), self.settings
        changes = {k: getattr(wanted, k) for k in TEMPERING_SETTINGS}
        same = all(getattr(used, name) == value for name, value in changes.items())
        if same or not used.method == wanted.method == PARTICLES:
            return result
        return reweight(result, **changes)

    def _reweight(self, *_: Any) -> None:
        """A run under way picks up the tempering by itself, and so does one of another event."""
        result = self.result
        if result is None or self.running or result.attrs["event"] != self.event:
            return

        def show(new: xr.Dataset) -> None:
            if new is not self.result:
                self.result = new

        self.start("reweight", lambda _: [self._with_current_tempering(result)], show, self._report)

    def _compare(self, *_: Any) -> None:
        if self.result is None:
            return
        used, wanted = settings_of(self.result), self.settings
        names = (n for n in setting_names() if wanted.uses(n) and n not in TEMPERING_SETTINGS)
        changed = any(getattr(used, name) != getattr(wanted, name) for name in names)
        self.outdated = changed or self.result.attrs["event"] != self.event

    def _choose_event(self, *_: Any) -> None:
        self.param.update(case=None, error="")
        self._forget(_OWN_TO_AN_EVENT)
        self.preset = default_preset(self.event)
        self._choose_preset()
        self._load_case()

    def _choose_preset(self, *_: Any) -> None:
        kept = {name: getattr(self.settings, name) for name in ("size", "seed")}
        self.settings.param.update(settings_for(self.event, self.preset, **kept).as_dict())

    def _choose_size(self, *_: Any) -> None:
        self._forget(("skipped_overpasses", "issue_hours"))
        self.settings.members = make_settings(self.preset, size=self.settings.size).members
        self._load_case()

    def _choose_method(self, *_: Any) -> None:
        """Picking another method picks its first preset, so that the two never disagree."""
        method = self.settings.method
        if PRESETS[self.preset].settings["method"] != method:
            usual = default_preset(self.event)
            candidates = (usual, "igda", *PRESETS)
            self.preset = next(n for n in candidates if PRESETS[n].settings["method"] == method)

    def _drop_friction_choices(self, *_: Any) -> None:
        """Merging or splitting the reaches renames their controls."""
        settings = self.settings
        chosen = ("friction" if name.startswith("ks_") else name for name in settings.controls)
        priors = {k: v for k, v in settings.priors.items() if not k.startswith("ks_")}
        settings.param.update(controls=list(dict.fromkeys(chosen)), priors=priors)

    def _forget(self, names: tuple[str, ...]) -> None:
        defaults = Settings().as_dict()
        self.settings.param.update({name: defaults[name] for name in names})

    def _load_case(self) -> None:
        event, size = self.event, self.settings.size
        self.start(
            "case",
            lambda _: [load_case(event, size)],
            lambda case: self.param.update(case=case),
            self._report,
        )

    def _mark_unavailable(self, events: list[dict[str, Any]]) -> None:
        self.unavailable = {e["name"]: e["reason"] for e in events if not e["available"]}

    def _report(self, cause: str) -> None:
        if cause:
            self.error = cause
