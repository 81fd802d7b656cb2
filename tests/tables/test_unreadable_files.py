"""Only a file that is damaged is called so."""

import gzip
import random
from contextlib import suppress

import pytest
import python_calamine

from inventory import InputError, read_population
from inventory.tables.files import read_sheets, unpacked
from tests.asking import refused
from tests.tables.test_workbook_cells import rewritten, xlsx, zipped

TEXT = b"country,category,population\nKEN,goats,7\n"
ROWS = [["country", "category", "population"], ["KEN", "goats", 7]]
OLD_OFFICE = b"\xd0\xcf\x11\xe0" + bytes(600)


def ods(kind="spreadsheet", manifest="<a/>", content=None):
    cell = '<table:table-cell office:value-type="string" office:string-value="{}"/>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, r))}</table:table-row>" for r in ROWS
    )
    table = f'<table:table table:name="Herds">{rows}</table:table>'
    return zipped(
        {
            "mimetype": f"application/vnd.oasis.opendocument.{kind}",
            "content.xml": content or f"<office:spreadsheet>{table}</office:spreadsheet>",
            "META-INF/manifest.xml": manifest,
        }
    )


def with_header_byte(offset, value):
    """A zip whose directory says another thing of its one part."""
    data = bytearray(zipped({"herds.csv": TEXT}))
    data[data.index(b"PK\x01\x02") + offset] = value
    return bytes(data)


def test_an_ods_file_without_merged_cells():
    assert list(read_population(ods())) == list(read_population(TEXT))


FAULTS = {
    "cut xlsx": (xlsx(ROWS)[:900], "damaged"),
    "bad XML": (rewritten(xlsx(ROWS), lambda xml: xml.replace("</row>", "<row")[:-90]), "damaged"),
    "bad checksum": (zipped({"herds.csv": TEXT}).replace(b"goats", b"boats"), "damaged"),
    "locked zip": (with_header_byte(8, 1), "password"),
    "locked xlsx": (OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"), "password"),
    "locked ods": (ods(manifest="<manifest:encryption-data/>", content=b"\x93\x07"), "password"),
    "Deflate64": (with_header_byte(10, 9), "packed in a way"),
    "odt": (ods("text"), "not a table"),
    "doc": (OLD_OFFICE + "WordDocument".encode("utf-16-le"), "not a table"),
    "endless time": (xlsx([[(1e12, "[h]:mm")]]), "out of range"),
    "long cell": (b"Herds\n" + TEXT + b"x" * 200_000, "characters"),
}


@pytest.mark.parametrize("case", FAULTS)
def test_the_true_cause_is_named(case):
    data, cause = FAULTS[case]
    (problem,) = refused(data)
    assert (cause in problem.message, "damaged" in problem.message) == (True, cause == "damaged")


@pytest.mark.parametrize(
    "fault", [TypeError, AttributeError, MemoryError, python_calamine.WorkbookClosed]
)
@pytest.mark.parametrize(
    "where",
    [
        "python_calamine.CalamineWorkbook.from_filelike",
        "inventory.tables.workbooks.xlsx_markup",
        "inventory.tables.workbooks._cell",
        "zipfile.ZipFile.open",
    ],
)
def test_a_fault_of_ours_or_of_a_library_is_not_laid_on_the_file(monkeypatch, where, fault):
    def fail(*_arguments):
        raise fault

    data = xlsx(ROWS)
    monkeypatch.setattr(where, fail)
    with pytest.raises(fault):
        read_sheets(data)


@pytest.mark.parametrize(
    "data",
    [xlsx(ROWS), ods(), gzip.compress(TEXT, mtime=0), zipped({"herds.csv": TEXT})],
    ids=["xlsx", "ods", "gzip", "zip"],
)
def test_any_damage_is_read_or_refused_in_words(data):
    chance = random.Random(1)
    for _ in range(200):
        damaged = bytearray(data)
        damaged[chance.randrange(len(data))] = chance.randrange(256)
        with suppress(InputError):
            read_sheets(unpacked(bytes(damaged)))
