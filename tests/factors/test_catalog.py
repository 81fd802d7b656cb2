import csv
import shutil
from dataclasses import fields

import pytest

from factors import load_catalog
from factors.catalog import CONVERSIONS, read_catalog
from factors.countries import find_country
from factors.factor import Factor
from factors.files import DATA, read_rows
from factors.units import UnitError, conversion
from factors.vocabulary import LABELS, PARAMETERS

SOUND = {
    "id": "test.one",
    "method": "ipcc2019",
    "parameter": "enteric_ch4",
    "animal": "sheep",
    "value": "9000",
    "unit": "g CH4/head/yr",
    "source": "ipcc2019",
    "table": "10.10",
    "checked": "primary",
}


def catalog_of(folder, *changes):
    (folder / "test").mkdir()
    with (folder / "test/factors.csv").open("w", newline="") as file:
        writer = csv.DictWriter(
            file, [each.name for each in fields(Factor) if each.init and each.name != "scale"]
        )
        writer.writeheader()
        writer.writerows({**SOUND, **change} for change in changes)
    return read_catalog(folder)


def test_a_factor_keeps_its_printed_value_and_knows_its_scale(tmp_path):
    factor = catalog_of(tmp_path, {})["test.one"]
    assert (factor.value, factor.scale) == (9000, 0.001)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([{"source": ""}], "line 2: a factor needs a source"),
        ([{"table": ""}], "needs a source"),
        ([{"unit": "kg N2O/head/yr"}], "cannot be converted"),
        ([{"animal": "unicorns"}], "not in the vocabulary"),
        ([{"value": "nan"}], "must be a number"),
        ([{"low": "1", "high": "2"}], "within its own interval"),
        ([{}, {"id": "test.two"}], "test.two has the id or the key of test.one"),
        ([{}, {"animal": "goats"}], "has the id or the key"),
    ],
)
def test_loading_refuses(tmp_path, changes, words):
    with pytest.raises(ValueError, match=words):
        catalog_of(tmp_path, *changes)


def test_the_version_follows_the_content_and_not_the_line_ends(tmp_path):
    shutil.copytree(DATA, tmp_path / "copy")
    file = tmp_path / "copy/gwp/sets.csv"
    file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert read_catalog(tmp_path / "copy").version == load_catalog().version
    file.write_bytes(file.read_bytes().replace(b"265", b"266"))
    assert read_catalog(tmp_path / "copy").version != load_catalog().version


@pytest.mark.parametrize(
    ("unit", "wanted", "scale"),
    [
        ("mg CO2/head/h", "kg CO2/head/yr", 0.00876),
        ("kt CH4", "kg CH4", 1e6),
        ("kg N/t/day", "kg N/1000 kg/day", 1),
        ("g CH₄/kg VS", "kg CH4/kg VS", 0.001),
        ("%", "fraction", 0.01),
    ],
)
def test_units_convert(unit, wanted, scale):
    assert conversion(unit, wanted) == scale


@pytest.mark.parametrize(
    ("unit", "wanted"),
    [
        ("kg N2O-N", "kg N2O"),
        ("kg NH3-N", "kg NH3"),
        ("kg CH4-C", "kg CH4"),
        ("kg CH4/head/cycle", "kg CH4/head/yr"),
        ("ton", "kg"),
        ("kg//", "kg"),
    ],
)
def test_units_that_only_look_alike_are_refused(unit, wanted):
    with pytest.raises(UnitError):
        conversion(unit, wanted)


def test_stand_ins_name_only_what_exists():
    for rule in read_rows("rules/animal_stand_ins.csv") + read_rows("rules/system_stand_ins.csv"):
        assert set(rule["parameters"].split()) <= {"*", *PARAMETERS}
        names = " ".join(rule.get(key, "") for key in ("animals", "systems", "takes", "place"))
        assert set(names.split()) <= {"*", *LABELS}


@pytest.mark.parametrize(
    ("name", "code"),
    [("NA", "NAM"), ("250", "FRA"), ("4", "AFG"), ("côte d’ivoire", "CIV"), ("Alemania", "DEU")],
)
def test_countries_by_name_or_code(name, code):
    assert find_country(name) == code


def test_the_stored_conversions_are_pints():
    assert {pair: conversion(*pair) for pair in CONVERSIONS} == CONVERSIONS
