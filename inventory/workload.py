"""Work is announced before it is done, so that the service can make a costly request wait its turn.

Its unit is one pass over one row of animals, at worst about half a millisecond. Only the order of
magnitude counts. The announcements stand where every door passes, so no route can forget one.
"""

from collections.abc import Callable
from contextvars import ContextVar

from inventory.tables.files import unpacks_to

BYTES_A_ROW, LINES_A_ROW = 32, 16
# What drawing a page, PDF or workbook costs at least; and a derivation, with its fits and maps.
REPORT, DERIVATION = 200, 2_000
# The passes over its rows that a group of farms takes, without measures.
PASSES_OF_A_GROUP = 4
# A file is unpacked no further than this to learn its size.
_LARGE_BYTES = 2**20

# The service's queue. Under the command and in Python nobody listens.
LISTENER: ContextVar[Callable[[float], None]] = ContextVar("listener", default=lambda _work: None)


def expect(work: float) -> None:
    """Announce work. This may wait, so the caller must hold no lock and no transaction."""
    LISTENER.get()(work)


def expect_bytes(size: int) -> None:
    """Announce the loading of so many bytes."""
    expect(size / BYTES_A_ROW)


def rows_in(data: bytes) -> float:
    """About how many rows a file holds, packed or not."""
    return unpacks_to(data, _LARGE_BYTES) / BYTES_A_ROW
