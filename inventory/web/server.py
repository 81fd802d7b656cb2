"""The built-in server."""

import gc
import ipaddress
import sys
from collections.abc import Callable
from typing import Any

from waitress.server import BaseWSGIServer, create_server

from factors.language import N_, _
from inventory.web import logs
from inventory.web.app import create_app
from inventory.web.request_queue import AT_ONCE, LANES, WAITING
from inventory.web.waitress_channel import Channel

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
