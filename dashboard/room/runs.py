"""Runs that are computed once, however many visitors ask for them."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple
from weakref import WeakValueDictionary

import xarray as xr

from ...core.errors import FloodlensError
from ...data import experiments
from ...data.runs.cache import RunCache
from ...data.runs.fingerprint import key_of
from ...data.runs.request import RunRequest
from ..jobs import Job, cause_of
from .queue import LOOK_EVERY, Cancelled, FairQueue, describe_place

MOST_MEMBERS = 512
"""A link could otherwise ask for an ensemble that takes all of the server's memory."""
PREPARING = "Preparing the model"


class Update(NamedTuple):
    """`result()` is the run so far, once there is one. It is whole when `progress` is 1."""

    progress: float
    message: str
    result: Callable[[], xr.Dataset] | None = None


_UNSTARTED = Update(0.0, PREPARING)


class _Flight:
    """A run under way, and how many follow it."""

    def __init__(self) -> None:
        self.followers, self.cause = 0, ""
        self.latest = _UNSTARTED
        self.ended = threading.Event()


class SharedRuns:
    """Finds a run in memory, under way or in the cache; failing those, queues it.

    Nothing is handed out until `ready` is set.
    """

    def __init__(
        self, queue: FairQueue, cache: RunCache | None = None, scheduler: str | None = None
    ) -> None:
        self._queue, self._cache = queue, cache
        self._options = {"scheduler": scheduler} if scheduler else {}
        self._lock = threading.Lock()
        self._flights: dict[str, _Flight] = {}
        self._in_memory: WeakValueDictionary[str, xr.Dataset] = WeakValueDictionary()
        self.ready = threading.Event()
        self.ready.set()
        self.computed = 0

    def follow(self, request: RunRequest, visitor: str, job: Job) -> Iterator[Update]:
        """Yield updates as fast as the job's page takes them, and then the whole run.

        The run stops when the last job that follows it is cancelled.
        """
        if request.settings["members"] > MOST_MEMBERS:
            raise FloodlensError(
                f"The dashboard runs at most {MOST_MEMBERS} members. Use `floodlens run` for more."
            )
        flight = self._join(request, visitor)
        try:
            shown = _UNSTARTED
            while not flight.ended.wait(LOOK_EVERY):
                if job.cancelled:
                    return
                update = flight.latest
                if update is not shown and update.progress < 1 and job.page_is_ready:
                    yield _labelled(shown := update, request.preset)
            if flight.cause:
                raise FloodlensError(flight.cause)
            yield _labelled(flight.latest, request.preset)
        finally:
            with self._lock:
                flight.followers -= 1

    def _join(self, request: RunRequest, visitor: str) -> _Flight:
        key = key_of(request)
        with self._lock:
            if (flight := self._flights.get(key)) is None:
                flight = self._flights[key] = _Flight()
                arguments = key, flight, request, visitor
                threading.Thread(target=self._fly, args=arguments, daemon=True).start()
            flight.followers += 1
            return flight

    def _fly(self, key: str, flight: _Flight, request: RunRequest, visitor: str) -> None:
        def is_wanted() -> bool:
            """Once this is false no one can join, and a newcomer starts afresh."""
            with self._lock:
                if not flight.followers:
                    del self._flights[key]
                return bool(flight.followers)

        new = None
        try:
            self.ready.wait()
            if (result := self._known(key)) is None:
                result = new = self._compute(flight, request, visitor, is_wanted)
            self._in_memory[key] = result
            took = f"Done in {result.attrs['seconds']:.1f} s"
            message = "Done, from the cache" if new is None else took
            flight.latest = Update(1.0, message, lambda: result)
        except Cancelled:
            return
        except Exception as error:
            flight.cause = cause_of(error)
        with self._lock:
            del self._flights[key]
        flight.ended.set()
        if new is not None and self._cache is not None and key == key_of(request):
            self._cache.put(key, new)

    def _known(self, key: str) -> xr.Dataset | None:
        result = self._in_memory.get(key)
        return self._cache.get(key) if result is None and self._cache is not None else result

    def _compute(
        self, flight: _Flight, request: RunRequest, visitor: str, is_wanted: Callable[[], bool]
    ) -> xr.Dataset:
        def tell(place: int) -> None:
            flight.latest = Update(0.0, describe_place(place) if place else PREPARING)

        with self._queue.turn(visitor, is_wanted, tell):
            arguments = self._options | request.settings
            for now in experiments.stream(request.event, request.preset, **arguments):
                if now.progress < 1:
                    if not is_wanted():
                        raise Cancelled
                    flight.latest = Update(now.progress, now.message, cache(now.result))
            with self._lock:
                self.computed += 1
            return now.result()


def _labelled(update: Update, preset: str) -> Update:
    """Two presets can lead to the same settings, and each visitor should see their own."""

    def labelled(make: Callable[[], xr.Dataset]) -> xr.Dataset:
        result = make()
        return result if result.attrs["preset"] == preset else result.assign_attrs(preset=preset)

    return update._replace(result=update.result and partial(labelled, update.result))
