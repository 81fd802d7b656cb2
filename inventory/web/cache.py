"""What pages have worked out, kept in this process's memory for the next click.

The cache knows no owners. A page first proves, from the database, that its visitor may open the
file or saved thing; only then does it ask here. Values are shared, and must not be changed.
"""

import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from flask import current_app

from inventory import workload
from inventory.web.request_queue import announced, lane_of

_T = TypeVar("_T")

# How many subjects are kept of each of the queue's lanes: the costlier, the larger they are.
# No page is cheap enough for the first.
MOST_KEPT = (0, 16, 4, 2)
IDLE_SECONDS = 600
# Showing what is known costs about this share of working it out.
_SHOWING = 0.1


@dataclass
class _Subject:
    """For each step the key and the value of its last run, and the most that any step has cost."""

    steps: dict[str, tuple[object, Any]] = field(default_factory=dict)
    work: float = 0
    used: float = 0


class PageCache:
    """The subjects that were used last. A subject is a file or a saved revision."""

    def __init__(self) -> None:
        self._subjects: dict[Hashable, _Subject] = {}
        self._lock = threading.Lock()

    def get(self, name: Hashable, step: str, key: object, work: Callable[[], _T]) -> _T:
        """The value of a step's last run if its key was equal, else that of `work`."""
        subject = self._subjects.get(name) or _Subject()
        workload.expect(max(workload.REPORT, _SHOWING * subject.work))
        last = subject.steps.get(step)
        if last is None or last[0] != key:
            last = key, work()
        with self._lock:
            # `work` may have run another step of the same subject.
            subject.steps = self._subjects.pop(name, subject).steps | {step: last}
            subject.work, subject.used = max(subject.work, announced()), time.monotonic()
            self._subjects[name] = subject
        self.trim()
        value: _T = last[1]
        return value

    def trim(self) -> None:
        """Forget the subjects that lie idle, and the oldest past the limit of each lane."""
        counts = Counter[int]()
        with self._lock:
            for name, subject in reversed(list(self._subjects.items())):
                lane = lane_of(subject.work)
                counts[lane] += 1
                if counts[lane] > MOST_KEPT[lane] or time.monotonic() > subject.used + IDLE_SECONDS:
                    del self._subjects[name]


def cached(subject: Hashable, step: str, key: object, work: Callable[[], _T]) -> _T:
    """What `work` gives. `key` must hold all that it depends on. Messages hold no language."""
    cache: PageCache = current_app.extensions["page_cache"]
    return cache.get(subject, step, key, work)
