"""A request waits its turn among those of like cost, so that memory is bounded and none is starved.

The cost is the largest piece of work that the request has announced, as `workload` describes.
"""

import math
import threading
from bisect import bisect_left
from contextlib import ExitStack
from typing import NamedTuple

from flask import Flask, g, request
from werkzeug.exceptions import RequestEntityTooLarge, ServiceUnavailable

from factors.message import _
from inventory import workload
from inventory.web.downloads import unsent_bytes

# The most work of each lane. The first has no queue: its requests take a few milliseconds.
LANES = (100, 1_500, 30_000, math.inf)
AT_ONCE, WAITING, WAIT_SECONDS = 2, 32, 120
MOST_UNSENT_BYTES = 8 * 2**30
_RETRY_SECONDS = 60


class _Places(NamedTuple):
    admitted: threading.Semaphore
    working: threading.Semaphore


def lane_of(work: float) -> int:
    """The number of the lane for so much work."""
    return bisect_left(LANES, work)


def announced() -> float:
    """The largest piece of work that this request has announced so far."""
    work: float = g.get("work", 0)
    return work


class RequestQueue:
    """The places at work and in the queue, in one process."""

    def __init__(self, app: Flask) -> None:
        self._places = {
            lane: _Places(threading.Semaphore(AT_ONCE + WAITING), threading.Semaphore(AT_ONCE))
            for lane in range(1, len(LANES))
        }
        app.before_request(self._enter)
        app.teardown_request(self._leave)

    def _enter(self) -> None:
        size = request.content_length or 0
        if size > (request.max_content_length or size):
            raise RequestEntityTooLarge
        g.turn, g.listening = ExitStack(), workload.LISTENER.set(self._wait)
        workload.expect_bytes(size)
        if request.mimetype == "multipart/form-data":
            for _name, file in request.files.items(multi=True):
                workload.expect(workload.rows_in(file.read()))
                file.seek(0)
        else:
            workload.expect(workload.rows_in(request.get_data()))

    def _wait(self, work: float) -> None:
        """Move to the lane for this work, if that is a slower one, and wait for a turn there."""
        if work <= (before := announced()):
            return
        lane = lane_of(work)
        if lane > lane_of(before):
            g.turn.close()  # Who waits holds no turn, so two requests cannot wait for each other.
            # The answers of the lanes before these are too short to fill a disk.
            if lane > 1 and unsent_bytes() > MOST_UNSENT_BYTES:
                raise _busy()
            for places, patience in zip(self._places[lane], (0, WAIT_SECONDS), strict=True):
                if not places.acquire(timeout=patience):
                    raise _busy()
                g.turn.callback(places.release)
        g.work = work

    def _leave(self, _error: BaseException | None) -> None:
        if "turn" in g:
            g.pop("turn").close()
            workload.LISTENER.reset(g.pop("listening"))


def _busy() -> ServiceUnavailable:
    words = _("Other large files are being worked on. Send this one again in a minute.")
    return ServiceUnavailable(words, retry_after=_RETRY_SECONDS)
