"""Lets the application refuse a body that is too large or cut off, as it does under gunicorn.

Waitress reads a whole body before it calls the application. By itself it answers one that is too
large in plain English text, and resets the connection, so that a client that is still sending
never reads the answer. One that is cut off gets no answer at all.
"""

# The published stubs do not follow these classes of waitress 3.
# mypy: disable-error-code="attr-defined, arg-type, union-attr"

import socket
import time
from contextlib import suppress

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import RequestEntityTooLarge

# How long the rest of a refused body is read and dropped. The same as nginx's lingering_time.
_LINGER_SECONDS = 30
STALLED_SECONDS = 120


class _Request(HTTPRequestParser):
    too_large = False

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        if not isinstance(self.error, RequestEntityTooLarge):
            return consumed
        self.too_large = True
        self.end_without_body(self.adj.max_request_body_size)
        return len(data)  # What follows is of this body, and no next request.

    def end_without_body(self, length: int) -> None:
        """Make it a request that states a length and brings nothing, the last of its connection."""
        self.close()
        self.body_rcv = self.error = None
        self.completed, self.expect_continue = True, False
        self.headers.update(CONTENT_LENGTH=str(length), CONNECTION="close")


class Channel(HTTPChannel):
    """One client's connection."""

    parser_class = _Request
    request: _Request | None
    _refused = False
    _lingers_until: float | None = None
    _all_sent_at = 0.0

    def writable(self) -> bool:
        """Whether there is more to send. It drops a stalled client, which waitress never does."""
        now = time.time()
        if not self.total_outbufs_len:
            self._all_sent_at = now
        elif now > max(self._all_sent_at, self.last_activity) + STALLED_SECONDS:
            self.handle_close()
            return False
        return bool(super().writable())

    def handle_read(self) -> None:
        """Pass on a request whose sender has stopped within the body."""
        request = self.request
        if not (request and request.body_rcv is not None and self._is_at_end()):
            super().handle_read()
            return
        request.end_without_body(1)
        with self.requests_lock:
            self.request = None
            self.requests.append(request)
        self.server.add_task(self)

    def _is_at_end(self) -> bool:
        with suppress(OSError):  # The read that follows meets it again.
            return not self.socket.recv(1, socket.MSG_PEEK)
        return False

    def received(self, data: bytes) -> bool:
        """Drop what comes after a refusal."""
        if self._lingers_until is None:
            return super().received(data)
        self.will_close = time.monotonic() > self._lingers_until
        return False

    def service(self) -> None:
        """Answer the next request."""
        self._refused = self.requests[0].too_large
        super().service()

    def handle_close(self) -> None:
        """After a refusal, close only our half at first, so that the answer is not lost."""
        if self._refused and self.will_close and self.connected and not self.total_outbufs_len:
            self._refused = self.will_close = False
            self._lingers_until = time.monotonic() + _LINGER_SECONDS
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_WR)
                return
        super().handle_close()
