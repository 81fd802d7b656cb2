"""Large requests queue, so that memory is bounded and small ones keep moving."""

import threading
from collections.abc import Callable

from flask import Flask, g, request
from werkzeug.exceptions import RequestEntityTooLarge, ServiceUnavailable

from factors.language import N_, _
from inventory.tables.files import unpacks_to

LARGE_BYTES = 2**20
AT_ONCE, WAITING, WAIT_SECONDS = 2, 16, 120
_RETRY_SECONDS = 60
_BUSY = N_("Other large files are being worked on. Send this one again in a minute.")


class RequestQueue:
    """The places at work and in the queue, in one process."""

    def __init__(self, app: Flask) -> None:
        self._working = threading.BoundedSemaphore(AT_ONCE)
        self._admitted = threading.BoundedSemaphore(AT_ONCE + WAITING)
        app.extensions["request_queue"] = self
        app.before_request(self._enter)
        app.teardown_request(lambda _error: self.hand_over()())

    def wait(self, data: bytes) -> None:
        """Wait for a turn, if work on a file needs one. It lasts until the request ends."""
        if unpacks_to(data, LARGE_BYTES) >= LARGE_BYTES:
            self._take_turn()

    def _enter(self) -> None:
        size = request.content_length or 0
        if size > (request.max_content_length or size):
            raise RequestEntityTooLarge
        if size >= LARGE_BYTES:
            self._take_turn()
        elif request.mimetype == "multipart/form-data":
            for _name, file in request.files.items(multi=True):
                self.wait(file.read())
                file.seek(0)
        elif size:
            self.wait(request.get_data())

    def _take_turn(self) -> None:
        if "gates" in g:
            return
        held = g.gates = []
        for gate, patience in ((self._admitted, 0), (self._working, WAIT_SECONDS)):
            if not gate.acquire(timeout=patience):
                raise ServiceUnavailable(_(_BUSY), retry_after=_RETRY_SECONDS)
            held.append(gate)

    def hand_over(self) -> Callable[[], None]:
        """What ends this request's turn, which else ends before its answer is sent."""
        gates = g.pop("gates", [])

        def leave() -> None:
            while gates:
                gates.pop().release()

        return leave
