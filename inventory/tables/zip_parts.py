"""Reads the parts of a zip file, and tells a fault of the file from any other."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from factors.message import _
from inventory.problems import InputError, Problem

# What the standard library raises for bad bytes. The last three come of a wrong offset or name.
_DAMAGE = (
    *(zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError),
    *(OSError, ValueError, OverflowError),
)
_ENCRYPTED = 0x1


@contextmanager
def _unpacking() -> Iterator[None]:
    """For calls of the standard library alone: around our own code it would hide our faults."""
    try:
        yield
    except NotImplementedError as fault:
        words = _("The file is packed in a way that Barnledger cannot open. Send the table itself.")
        raise InputError(Problem(words)) from fault
    except _DAMAGE as fault:
        words = _("The file is damaged or cut short. Save or download it again.")
        raise InputError(Problem(words)) from fault


def locked() -> InputError:
    """The fault of a file that has a password."""
    return InputError(Problem(_("The file has a password. Save it without one, or as CSV.")))


def gunzipped(file: IO[bytes], most: int) -> bytes:
    """The content of a gzip file, up to `most` bytes."""
    with _unpacking():
        return gzip.GzipFile(fileobj=file).read(most)


class ZipParts:
    """A zip file. `sizes` has the unpacked size of each part, by its name."""

    def __init__(self, file: IO[bytes]) -> None:
        with _unpacking():
            self._archive = zipfile.ZipFile(file)
        parts = self._archive.infolist()
        self.names = [part.filename for part in parts]  # A name may stand twice.
        self.sizes = {part.filename: part.file_size for part in parts}
        self.unpacked_size = sum(part.file_size for part in parts)

    def read(self, name: str) -> bytes:
        """The content of a part, which is never more than its stated size."""
        part = self._archive.getinfo(name)
        if part.flag_bits & _ENCRYPTED:
            raise locked()
        with _unpacking(), self._archive.open(part) as content:
            return content.read(part.file_size + 1)
