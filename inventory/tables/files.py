"""Any file that holds tables, whatever its name says."""

import io
import re
from contextlib import suppress
from pathlib import PurePosixPath

from factors.message import _
from inventory.problems import InputError, LimitError, Problem, quoted
from inventory.tables.cells import Sheet
from inventory.tables.delimited import read_delimited
from inventory.tables.encoding import is_json
from inventory.tables.size_limits import MB, MOST_UNPACKED, refuse_size
from inventory.tables.zip_parts import ZipParts, gunzipped

_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_PICTURES = b"\xff\xd8\xff", b"\x89PNG", b"GIF8", b"RIFF", b"II*\0", b"MM\0*"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TABLES = (".csv", ".tsv", ".txt", ".tab", ".json", ".xlsx", ".xls", ".ods")
# Statistics offices pack these beside their data.
_SIDE_FILE = re.compile("metadata|readme|flags|areacodes|itemcodes|elements|symbol|__macosx")


def unpacked(data: bytes) -> bytes:
    """The one table in a zip or gzip; any other file as it is."""
    refuse_size(len(data))
    if data.startswith(_GZIP):
        data = gunzipped(io.BytesIO(data), MOST_UNPACKED + 1)
        _refuse_unpacked(len(data))
    if data.startswith(_ZIP):
        archive = ZipParts(io.BytesIO(data))
        if not _WORKBOOK_PARTS & archive.sizes.keys():
            name = _the_table(archive)
            _refuse_unpacked(archive.sizes[name])
            data = archive.read(name)
    return data


def unpacks_to(data: bytes, enough: int) -> int:
    """About the size of a file's content, or `enough` if it is more. A workbook is a zip too."""
    with suppress(InputError):  # Whoever reads the file says what is wrong with it.
        if data.startswith(_GZIP):
            data = gunzipped(io.BytesIO(data), enough)
        if data.startswith(_ZIP) and len(data) < enough:
            archive = ZipParts(io.BytesIO(data))
            # What is packed once more could be of any size.
            if any(name.lower().endswith((".xlsx", ".ods")) for name in archive.names):
                return enough
            return max(archive.unpacked_size, len(data))
    return len(data)


def read_sheets(data: bytes, encoding: str | None = None) -> list[Sheet]:
    """The sheets of a file that is not, or no longer, packed."""
    if data.startswith((_ZIP, _OLD_EXCEL)):
        from inventory.tables.workbooks import read_workbook

        return read_workbook(data)
    if data.startswith((b"%PDF", _GZIP)) or data[:200].lstrip().lower().startswith(
        (b"<!doctype", b"<html", b"<?xml")
    ):
        raise InputError(Problem(_("The file is not a table. Save its table as CSV or xlsx.")))
    if data.startswith(_PICTURES):
        words = _("The file is a picture, so send its table as CSV or xlsx.")
        raise InputError(Problem(words))
    if is_json(data):
        from inventory.tables.json_table import parse_json, to_sheet

        return [to_sheet(parse_json(data))]
    return [read_delimited(data, encoding)]


def _the_table(archive: ZipParts) -> str:
    tables = [each for each in archive.names if each.lower().endswith(_TABLES)]
    main = [
        each
        for each in tables
        if not _SIDE_FILE.search(each.lower()) and not PurePosixPath(each).name.startswith(".")
    ]
    # FAOSTAT packs its data twice. The flags tell a missing figure from a zero.
    stems = {PurePosixPath(each.lower()).stem for each in main}
    twins = {f"{stem}_noflag" for stem in stems}
    main = [each for each in main if PurePosixPath(each.lower()).stem not in twins]
    if not main:
        raise InputError(Problem(_("The archive must hold one table, and holds none. Send one.")))
    if len(main) > 1:
        names = ", ".join(quoted(each) for each in main[:5])
        words = _("The archive must hold one table, and holds {files}. Send one.", files=names)
        raise InputError(Problem(words))
    return main[0]


def _refuse_unpacked(size: int) -> None:
    if size > MOST_UNPACKED:
        words = _("Unpacked, the file is larger than {mb} MB. Split it.", mb=MOST_UNPACKED // MB)
        raise LimitError(Problem(words))
