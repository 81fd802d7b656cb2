"""The built-in server: waitress, made to refuse bad bodies clearly and to drop stalled clients."""

# The published stubs do not follow the parser and the channel of waitress 3.
# mypy: disable-error-code="attr-defined, arg-type, union-attr"

import gc
import ipaddress
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer, create_server
from waitress.utilities import RequestEntityTooLarge

from factors.message import N_, _
from inventory.web import logs
from inventory.web.app import create_app
from inventory.web.request_queue import AT_ONCE, LANES, WAITING

# Some are left for small requests when every queue is full.
THREADS = (len(LANES) - 1) * (AT_ONCE + WAITING) + 8
CONNECTIONS = 500


def serve(host: str, port: int, data_dir: str | None, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` is told the address once the port is open."""
    app = create_app(data_dir)
    app.config["PERSONAL"] = _is_loopback(host)
    logs.to_standard_error()
    # A small request gives up the interpreter at each read and write, and then waits this long for
    # each costly one at work.
    sys.setswitchinterval(0.001)
    # A search for garbage stops every thread, so most should be short, and full ones rare.
    gc.freeze()
    gc.set_threshold(20_000, 5, 80)
    sockets: dict[int, Any] = {}
    try:
        # A proxy's headers are let through, since they show that a request is not from here.
        server = create_server(
            app,
            map=sockets,
            host=host,
            port=port,
            threads=THREADS,
            connection_limit=CONNECTIONS,
            asyncore_use_poll=True,  # select() fails past 1,024 open files.
            ident="Barnledger",
            clear_untrusted_proxy_headers=False,
            max_request_body_size=app.config["MAX_CONTENT_LENGTH"] + 1,  # The least it refuses.
        )
    except (OSError, ValueError) as fault:
        words = N_("Cannot listen on {address} ({fault}). Try another --port.")
        words = _(words, address=f"{host}:{port}", fault=fault)
        raise OSError(words) from fault
    for listener in sockets.values():  # A name such as localhost may have several addresses.
        if isinstance(listener, BaseWSGIServer):
            listener.channel_class = Channel
    shown = f"[{host}]" if ":" in host else host
    words = _(
        "Barnledger is at http://{host}:{port}",
        host=shown,
        port=getattr(server, "effective_port", port),
    )
    announce(words)
    server.run()


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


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
    """One client's connection. It lets the application refuse a body that is too large or cut off.

    Waitress reads a whole body before it calls the application. By itself it answers one that is
    too large in plain English text, and resets the connection, so that a client that is still
    sending never reads the answer. One that is cut off gets no answer at all.
    """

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
