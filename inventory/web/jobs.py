"""Work that takes longer than a page should: it runs in a thread, and pages ask how far it is.

Its state and its outcome are kept beside the uploads, under tokens that follow from what it is of.
So a reload, a second tab and another process all find the same work. Like the cache it knows no
owners: a page first proves that its visitor may open what the work is of.
"""

import hmac
import json
import threading
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

from flask import current_app
from werkzeug.exceptions import ServiceUnavailable

from factors.message import _
from inventory.language import SPOKEN, in_language, translate
from inventory.ledger.postings import Progress
from inventory.problems import InputError
from inventory.store.database import StoreError
from inventory.store.uploads import Upload, Uploads
from inventory.version import __version__
from inventory.web.access import kept_files
from inventory.web.drafts import nonce
from inventory.web.logs import log

MOST_AT_ONCE = 4
# Work that has not been heard of for so long has ended with its process, and is started again.
_SECONDS_TO_TELL, _SECONDS_OF_SILENCE = 1, 90
_PLACES = threading.BoundedSemaphore(MOST_AT_ONCE)


@dataclass(frozen=True)
class State:
    """How far some work is, and when it last said so. `fault` tells why it has stopped."""

    done: int = 0
    total: int = 0
    told: float = 0
    fault: str = ""


class Job:
    """The work that a key names. The key must hold all that its outcome depends on."""

    def __init__(self, key: object) -> None:
        def token(purpose: str) -> str:
            secret, text = str(current_app.secret_key).encode(), repr((purpose, __version__, key))
            return hmac.new(secret, text.encode(errors="replace"), "sha256").hexdigest()[:32]

        self._files: Uploads = kept_files()
        self._state, self._outcome = token("state"), token("outcome")

    def is_done(self) -> bool:
        """Whether its outcome is there."""
        return self._files.describe(self._outcome) is not None

    def outcome(self) -> bytes | None:
        """What it gave, once it is done."""
        return kept.data if (kept := self._files.get(self._outcome)) else None

    def run(self, work: Callable[[Progress], bytes]) -> State:
        """How far it is. It is started unless it runs; after a fault is told, it starts anew."""
        kept = self._files.get(self._state)
        state = State(**json.loads(kept.data)) if kept else State()
        if kept and state.fault:
            self._write(State(), nonce(), kept.version)
        if state.fault or time.time() < state.told + _SECONDS_OF_SILENCE:
            return state
        if not _PLACES.acquire(blocking=False):
            words = _("Other long work is being done. Load this page again in a minute.")
            raise ServiceUnavailable(words, retry_after=60)
        try:
            # Of two requests that get here at once, one alone can write over the version it saw.
            mine = self._write(
                State(told=time.time()), own := nonce(), kept.version if kept else None
            )
        except StoreError:
            _PLACES.release()
            raise
        if mine:
            arguments = work, own, SPOKEN.get().code
            threading.Thread(target=self._work, args=arguments, daemon=True).start()
        else:
            _PLACES.release()
        return State()

    def _write(self, state: State, version: str, over: str | None) -> bool:
        upload = Upload("work", json.dumps(asdict(state)).encode(), version=version)
        if over:
            return self._files.update(self._state, upload, [over])
        return self._files.put_at(self._state, upload)

    def _work(self, work: Callable[[Progress], bytes], version: str, language: str) -> None:
        state = State(told=time.time())

        def progress(done: int, total: int) -> None:
            nonlocal state
            if time.time() > state.told + _SECONDS_TO_TELL:
                self._write(state := State(done, total, time.time()), version, version)

        with in_language(language):
            try:
                self._files.put_at(self._outcome, Upload("work", work(progress), version=version))
            except (InputError, StoreError) as error:
                self._write(replace(state, fault=translate(str(error))), version, version)
            except Exception:
                log.exception("long work failed")
                words = _("This is an error in Barnledger. Tell the administrator.")
                self._write(replace(state, fault=translate(words)), version, version)
            finally:
                _PLACES.release()
