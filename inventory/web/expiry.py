"""Deletes kept files when their time ends, whether or not anyone uses the service."""

import os
import threading
import weakref

from flask import Flask

from inventory.store.database import Database, StoreError
from inventory.store.uploads import Uploads
from inventory.web.cache import PageCache
from inventory.web.logs import log

# A wait does not count the time that a laptop sleeps, so the clock is read again this often.
LONGEST_WAIT_SECONDS = 60

# A server may fork its workers at any time, and they must inherit no open connection.
_CONNECTED = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_CONNECTED.acquire,
        after_in_parent=_CONNECTED.release,
        after_in_child=_CONNECTED.release,
    )


def start(app: Flask, database: Database, cache: PageCache) -> None:
    """Delete now, and then for as long as `app` lives. Nothing else may use this `database`."""
    ended = threading.Event()
    weakref.finalize(app, ended.set)

    def watch(seconds: float) -> None:
        while not ended.wait(seconds):
            cache.trim()
            seconds = _sweep(database)

    threading.Thread(target=watch, args=[_sweep(database)], name="expiry", daemon=True).start()


def _sweep(database: Database) -> float:
    """The seconds until the next sweep."""
    with _CONNECTED:
        try:
            return min(Uploads(database).delete_expired(), LONGEST_WAIT_SECONDS)
        except StoreError as fault:
            log.error("(expiry) %s", fault)
            return LONGEST_WAIT_SECONDS
        finally:
            database.engine.dispose()
