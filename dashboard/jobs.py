"""Work done off the event loop, so that one visitor's run never freezes another's page."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from ..core.errors import FloodlensError

Schedule = Callable[[Callable[[], None]], Any]
"""Has a function called soon on the page's own thread."""

_REST, _SHORTEST_REST = 2.0, 0.3
"""Drawing holds Python's lock and so slows the work: rest for a multiple of its time (s)."""

_log = logging.getLogger(__name__)


class Job:
    """Runs `work(job)` on a thread, and hands each item that it yields to `on_item` on the page.

    `on_end` then gets "" or the cause of a failure. Nothing arrives after `cancel()`.
    """

    def __init__(
        self,
        work: Callable[[Job], Iterable[Any]],
        schedule: Schedule,
        on_item: Callable[[Any], None],
        on_end: Callable[[str], None],
    ) -> None:
        self._work, self._schedule, self._on_item, self._on_end = work, schedule, on_item, on_end
        self._cancelled = False
        self._ready_at = 0.0
        threading.Thread(target=self._run, daemon=True).start()

    @property
    def page_is_ready(self) -> bool:
        """Whether the page has drawn the last item and rested, so that work can skip the rest."""
        return time.monotonic() >= self._ready_at

    @property
    def cancelled(self) -> bool:
        return self._cancelled

    def cancel(self) -> None:
        self._cancelled = True

    def _run(self) -> None:
        cause = ""
        try:
            for item in self._work(self):
                if self._cancelled:
                    return
                self._ready_at = math.inf
                self._schedule(partial(self._deliver, self._on_item, item))
        except FloodlensError as error:
            cause = str(error)
        except Exception as error:
            _log.exception("A job failed")
            cause = f"{type(error).__name__}: {error}. The server's log has the details."
        if not self._cancelled:
            self._schedule(partial(self._deliver, self._on_end, cause))

    def _deliver(self, receiver: Callable[[Any], None], item: Any) -> None:
        began = time.monotonic()
        try:
            if not self._cancelled:
                receiver(item)
        finally:
            now = time.monotonic()
            self._ready_at = now + max(_REST * (now - began), _SHORTEST_REST)
