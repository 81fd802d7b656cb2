"""The doubts about rows, which a file and objects raise alike.

FAO's herds of 2020, in millions: France 17.8 cattle, 13.4 pigs and 7 sheep.
"""

import csv
import io
import random

import pytest
from pytest import approx

from factors.statistics import countries_counted
from factors.vocabulary import CATEGORIES
from inventory import InputError, calculate, read_population
from inventory.population.hints import Hints
from inventory.population.reader import read
from inventory.population.statistics import fao_rows
from inventory.reports.preview import lists_csv
from tests.asking import asked, kg, said
from tests.population.test_questions import reading_of

NATION, AREAS = "country,year,category,population", "country,area,year,category,population"
FARM = {"name": "Hill"}


@pytest.fixture(params=["file", "objects"])
def door(request):
    """Lines of CSV as a file's bytes, or as objects with numbers and without blanks."""

    def value(cell):
        return float(cell) if cell.replace(".", "", 1).isdigit() else cell

    def sent(*lines):
        text = "\n".join(lines)
        if request.param == "file":
            return text.encode()
        rows = csv.DictReader(io.StringIO(text))
        return [{key: value(cell) for key, cell in row.items() if cell} for row in rows]

    return sent


def head(source, **options):
    return read_population(source, **options).numbers["population"].sum()


def is_recorded(source, **options):
    codes = {note.code for note in read_population(source, **options).notes}
    return bool(codes & {"accepted", "corrected"})


SINGLES = [f"FRA,farm {number},2020,sheep,{number}" for number in range(1, 11)]  # 55 in all.
# The lines, the question's code, and the head that each of its choices gives.
ASKED = {
    "vast": ([NATION, "FRA,2020,sheep,7000000000"], "herd_size", [7e6, 7e9]),
    "four times": ([NATION, "FRA,2020,sheep,28000000"], "herd_size", [28e6]),
    "one of two is vast": (
        [NATION, "FRA,2020,sheep,7000000000", "FRA,2020,cattle,18000000"],
        "herd_size",
        [25e6, 7018e6],
    ),
    "vast in areas": (
        [AREAS, "FRA,A,2020,sheep,30000000", "FRA,B,2020,sheep,40000000"],
        "herd_size",
        [7e6, 7e7],
    ),
    "two in thousands": (
        [NATION, "FRA,2020,sheep,7000", "FRA,2020,cattle,18000"],
        "herd_size",
        [25e6, 25e3],
    ),
    "three years in thousands": (
        [NATION, *(f"FRA,{year},sheep,7000" for year in (2018, 2019, 2020))],
        "herd_size",
        [21e6, 21e3],
    ),
    "fractions in areas": (
        [AREAS, "FRA,A,2020,sheep,3000.5", "FRA,B,2020,sheep,4000"],
        "herd_size",
        [7_000_500, 7000.5],
    ),
    "thousands beside their nation": (
        [AREAS, "FRA,A,2020,sheep,3000", "FRA,B,2020,sheep,4000", "FRA,France,2020,sheep,7000"],
        "herd_size",
        [7e6, 7e3],
    ),
    "one of two in thousands": (
        [NATION, "FRA,2020,sheep,7000", "FRA,2020,cattle,18000000"],
        "herd_size",
        [25e6, 18_007_000],
    ),
    "one in thousands, and a gap": (
        [NATION, "FRA,2020,sheep,7000", "FRA,2020,cattle,18000000", "FRA,2020,goats,.."],
        "herd_size",
        [25e6, 18_007_000],
    ),
    "pasted twice": ([NATION, *["FRA,2020,sheep,7000000"] * 2], "repeated_rows", [7e6, 7e6, 14e6]),
    "pasted twice, and a gap": (
        [NATION, *["FRA,2020,sheep,7000000"] * 2, "FRA,2020,goats,.."],
        "repeated_rows",
        [7e6, 7e6, 14e6],
    ),
    **{
        f"revised by {column}": (
            [f"{NATION},{column}", "FRA,2020,sheep,7000000,draft", "FRA,2020,sheep,7100000,final"],
            "repeated_rows",
            [7.1e6, 7e6, 14.1e6],
        )
        for column in ("status", "stage")
    },
    "one pair in a register": (
        [AREAS, *SINGLES, "FRA,Hill,2020,sheep,100", "FRA,Hill,2020,sheep,100"],
        "repeated_rows",
        [155, 155, 255],
    ),
    "a nation without a name": (
        [AREAS, "FRA,A,2020,sheep,30", "FRA,B,2020,sheep,40", "FRA,,2020,sheep,70"],
        "total_of:area",
        [70, 140],
    ),
    "a herd beside its classes": (
        [f"{NATION},flock", "FRA,2020,sheep,30,a", "FRA,2020,sheep,40,b", "FRA,2020,sheep,70,"],
        "total_of:flock",
        [70, 140],
    ),
    "nearly a total": (
        [
            f"{AREAS},productivity",
            "FRA,A,2020,sheep,30,low",
            "FRA,B,2020,sheep,40,low",
            "FRA,All regions,2020,sheep,71,low",
        ],
        "total_row",
        [70, 141],
    ),
    "a total that differs": (
        [
            f"{AREAS},productivity",
            "FRA,A,2020,sheep,30,low",
            "FRA,B,2020,sheep,40,low",
            "FRA,Total,2020,sheep,90,low",
        ],
        "total_mismatch",
        [70, 160],
    ),
    "fewer cattle than their parts": (
        [NATION, "FRA,2020,cattle,90", "FRA,2020,dairy_cattle,60", "FRA,2020,other_cattle,40"],
        "parts_exceed_total:cattle",
        [100, 190],
    ),
}


@pytest.mark.parametrize("name", ASKED)
def test_each_choice_gives_its_herd_and_is_recorded(door, name):
    lines, code, heads = ASKED[name]
    source = door(*lines)
    (question,) = asked(source)
    assert (question.code, bool(question.cells)) == (code, True)
    assert [head(source, **each.options()) for each in question.choices] == approx(heads)
    assert all(is_recorded(source, **each.options()) for each in question.choices)


@pytest.mark.parametrize("name", ASKED)
def test_a_saved_reading_keeps_the_answer(name):
    lines, _code, heads = ASKED[name]
    text = "\n".join(lines)
    reading = reading_of(text, **asked(text)[0].choices[0].options())
    assert head(text.encode(), reading=reading) == approx(heads[0])


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([NATION, "FRA,2020,sheep,20000000"], 20e6),
        ([NATION, "FRA,2020,sheep,7000"], 7000),
        ([NATION, "FRA,2020,sheep,7000", "FRA,2020,cattle,18000", "FRA,2020,swine,90"], 25_090),
        ([NATION, "FRA,2020,sheep,7", "FRA,2020,cattle,18"], 25),
        ([NATION, "FRA,2020,sheep,100", "FRA,2020,sheep,100"], 200),
        ([NATION, "FRA,2020,sheep,100", "FRA,2020,sheep,100", "FRA,2020,goats,.."], 200),
        ([NATION, *["FRA,2020,sheep,100"] * 50], 5000),
        ([AREAS, *SINGLES[1:], *["FRA,Hill,2020,sheep,100"] * 2], 254),
        ([AREAS, *SINGLES, *SINGLES[:3]], 61),
        ([f"{NATION},line", "FRA,2020,sheep,3000000,Texel", "FRA,2020,sheep,4000000,Merino"], 7e6),
        (
            [f"{NATION},live_weight_kg", "FRA,2020,sheep,3000000,30", "FRA,2020,sheep,4000000,60"],
            7e6,
        ),
        ([f"{NATION},month", "FRA,2020,sheep,100,June", "FRA,2020,sheep,200,December"], 150),
        ([NATION, "FRA,2020,sheep,7000000", "FRA,2020,ewes,5000000"], 7e6),
        ([NATION, "FRA,2020,cattle,18000000", "FRA,2020,dairy_cattle,3500000"], 18e6),
        ([AREAS, "FRA,West,2020,swine,7500000", "FRA,West,2020,sheep,7000"], 7_507_000),
        ([f"{NATION},basis", "FRA,2020,broilers,1000000000,produced"], 1e9),
    ],
)
def test_no_false_question(door, lines, expected):
    assert head(door(*lines)) == approx(expected)


def test_a_steady_series_is_not_doubted_where_faos_dips(door):
    """FAO's Slovenian poultry dip to 1.7 million in 2007."""
    lines = [NATION, *(f"SVN,{year},poultry,5500000" for year in range(1995, 2021))]
    assert head(door(*lines)) == 26 * 5.5e6
    assert asked(door(*lines, "SVN,2021,poultry,55000000"))[0].code == "herd_size"


def test_a_farm_has_no_check_by_fao_and_adds_like_rows(door):
    result = calculate(door(NATION, *["FRA,2020,sheep,30000000"] * 2), farm=FARM)
    assert sum(each["average_population"] for each in result["populations"]) == 60e6
    assert "repeat" not in str([result["warnings"], result["assumptions"]])


def test_a_farmers_cattle_beside_cows_are_asked_about(door):
    source = door(NATION, "FRA,2020,cattle,120", "FRA,2020,dairy_cattle,100")
    with pytest.raises(InputError) as caught:
        calculate(source, farm=FARM)
    results = (
        calculate(source, farm=FARM, **x.options()) for x in caught.value.questions[0].choices
    )
    heads = [sum(x["average_population"] for x in each["populations"]) for each in results]
    assert heads == approx([220, 120])


def test_a_years_broilers_are_offered_as_such(door):
    source = door(NATION, "FRA,2020,broilers,1460000000", "FRA,2020,layers,50000000")
    rows = read_population(source, **asked(source)[0].choices[0].options())
    assert [row.get("basis") for row in rows] == ["produced", None]


@pytest.mark.parametrize(("times", "asks"), [(20, False), (40, True)])
def test_faos_own_files_may_differ_by_thirty_times(times, asks):
    text = f"Area,Item,Element,Year,Unit,Value\nFrance,Sheep,Stocks,2020,An,{7_000_000 * times}"
    assert asked(text)[0].code == "herd_size" if asks else head(text.encode()) == 7e6 * times


@pytest.mark.parametrize(
    ("header", "cell", "column", "value"),
    [
        ("basiss", "produced", "basis", "produced"),
        ("manur_system", "solid_storage", "manure_system", "solid_storage"),
        ("Housing type", "litter", "housing", "litter"),
        ("yaer", "2020", "year", 2020),
        ("weight", "2", "live_weight_kg", 2),
        ("live_weight_lb", "10", "live_weight_kg", 4.5359237),
        ("live_wieght [g]", "900", "live_weight_kg", 0.9),
        ("live_weight (kg alive)", "2", "live_weight_kg", 2),
    ],
)
def test_a_near_miss_is_asked_about(door, header, cell, column, value):
    source = door(f"country,category,population,{header}", f"FRA,broilers,100,{cell}")
    (question,) = asked(source)
    assert [(each.row, each.column, each.text) for each in question.cells] == [(1, 4, header)]
    meant, *_others, unused = (each.options() for each in question.choices)
    assert next(iter(read_population(source, **meant)))[column] == approx(value)
    assert column not in next(iter(read_population(source, **unused)))
    assert is_recorded(source, **meant)
    assert is_recorded(source, **unused)


UNRELATED = {"owner": "Smith", "basin": "Seine", "area_ha": 40, "duration": 12, "milk_price": 0.4}
UNRELATED |= {"feed_type": 3, "operation": "Broiler", "year_built": 1998, "flock_name": "A"}


@pytest.mark.parametrize(("header", "cell"), UNRELATED.items())
def test_an_unrelated_column_is_only_listed(door, header, cell):
    result = calculate(door(f"country,category,population,{header}", f"FRA,sheep,100,{cell}"))
    assert header in said(result, "warnings", "unknown_column")


def test_a_key_that_one_row_misspells_joins_the_others():
    hens = {"category": "broilers", "population": 100}
    rows = [hens | {"basis": "places"}, hens | {"bassis": "produced"}]
    (question,) = asked(rows)
    assert question.cells[0].row == 2
    found = read_population(rows, **question.choices[0].options())
    assert [row["basis"] for row in found] == ["places", "produced"]


def test_a_correction_that_is_not_offered_settles_nothing(door):
    source = door(f"{NATION},bassis", "FRA,2020,broilers,9,produced")
    assert asked(source, correct={"column:bassis": "area"})[0].code == "column:bassis"


@pytest.mark.parametrize("header", ["live_weight [m3]", "eggs [kg/hen/yr]"])
def test_a_unit_that_cannot_be_converted_is_asked_about(door, header):
    (question,) = asked(door(f"{NATION},{header}", "FRA,2020,layers,100,2"))
    assert "cannot be converted" in question.text


def test_a_figure_a_place_is_one_of_an_animal_present(door):
    header = f"{NATION},n_excretion [g/place/yr],basis,days_alive,empty_days"
    full, idle = "FRA,2020,broilers,9,360,,,", "FRA,2020,broilers,9,360,places,40,10"
    rows = read_population(door(header, full, idle))
    assert [row["n_excretion_kg"] for row in rows] == approx([0.36, 0.36 / 0.8])
    (question,) = asked(door(header, "FRA,2020,broilers,9,360,produced,,"))
    assert question.code == "per_place:n_excretion_kg"


def test_a_share_that_is_typed_as_a_fraction(door):
    def pigs(*shares):
        rows = (f"FRA,{at},2020,market_swine,100,{each}" for at, each in enumerate(shares))
        return door(f"{AREAS},techniques", *rows)

    source = pigs("acid_scrubber:0.6", "acid_scrubber:0.6%", "acid_scrubber:1", "acid_scrubber:30")
    (question,) = asked(source)
    assert [each.text for each in question.cells] == ["acid_scrubber:0.6", "acid_scrubber:1"]
    meant = pigs("acid_scrubber:60", "acid_scrubber:0.6%", "acid_scrubber", "acid_scrubber:30")
    corrected, accepted = (calculate(source, **each.options()) for each in question.choices)
    assert kg(corrected, gas="NH3") == approx(kg(calculate(meant), gas="NH3"))
    assert kg(accepted, gas="NH3") > kg(corrected, gas="NH3")
    assert len(read_population(pigs(*(f"acid_scrubber:{n / 2}" for n in range(1, 200))))) == 199


def test_an_answer_holds_for_a_farms_measures_and_scenarios():
    row = {"country": "FRA", "category": "market_swine", "population": 100}
    share = {"techniques": "acid_scrubber:0.6"}
    assert calculate([row | share], farm=FARM, accept="technique_share")["farm"]

    def scenarios(changes, **options):
        wanted = [{"name": "Scrubber", "set": changes}]
        return calculate([row], farm=FARM, scenarios=wanted, **options)["farm"]["scenarios"]

    with pytest.raises(InputError) as caught:
        scenarios(share)
    answer = caught.value.questions[0].choices[0].options()
    meant = scenarios({"techniques": "acid_scrubber:60"})
    assert scenarios(share, **answer)[0]["totals"] == meant[0]["totals"]


def test_all_doubts_are_asked_at_once(door):
    source = door(
        f"{NATION},bassis,techniques",
        *["FRA,2020,sheep,7000000,,"] * 4,
        "FRA,2020,market_swine,12000000000,,acid_scrubber:0.6",
        "FRA,2020,broilers,150000000,average,",
    )
    questions = asked(source)
    codes = ["column:bassis", "technique_share", "repeated_rows", "herd_size"]
    assert [each.code for each in questions] == codes
    answers = [each.choices[0].options() for each in questions]
    correct = {code: name for each in answers for code, name in each.get("correct", {}).items()}
    assert head(source, correct=correct, accept="last_of_repeats") == approx(169e6)


def test_a_question_comes_with_the_faults_of_other_columns(door):
    with pytest.raises(InputError) as caught:
        read_population(door(f"{NATION},bassis", "FRA,2020,broilers,-1,sold"))
    assert [each.column for each in caught.value.faults] == ["population"]


def test_no_countrys_statistics_raise_a_question():
    for country in sorted(countries_counted()):
        rows = fao_rows(country)
        file = lists_csv({name: [row[name] for row in rows] for name in rows[0]})
        assert len(read_population(rows)) == len(read_population(file)) == len(rows)


def test_no_ordinary_farm_or_register_raises_a_question():
    chance = random.Random(24)
    most = {name: 60_000 if CATEGORIES[name].family == "poultry" else 900 for name in CATEGORIES}

    def farm(number, country):
        place = {"country": country, "area": f"farm {number}", "year": 2020}
        animals = chance.sample(sorted(most), chance.randint(1, 4))
        return [place | {"category": x, "population": chance.randint(1, most[x])} for x in animals]

    for number in range(300):
        rows = farm(number, chance.choice(["FRA", "KEN", "BRA", "IND", "USA", "NZL", "POL"]))
        for is_farm in (True, False):
            assert len(read(rows, Hints(), farm=is_farm)) == len(rows)
    register = [row for number in range(2500) for row in farm(number, "CHN")]
    assert len(read_population(register)) == len(register)
    assert len(read_population([row | {"area": None} for row in register])) == len(register)
