"""What cannot be proved is asked, and the true answer gives the herd. Figures are by hand."""

import pytest

from inventory import calculate
from inventory.calculation import population_of
from inventory.population.read_log import ReadLog
from inventory.population.saved_reading import describe
from inventory.request.building import animals_of, source_of
from tests.asking import asked, refused, said
from tests.population.test_formats import workbook
from tests.population.test_published import heads, notes

FRANCE, KENYA = {"country": "FRA"}, {"country": "KEN"}


def reading_of(text, **options):
    read_log = ReadLog()
    population_of(animals_of(source_of(text.encode()), options), read_log)
    return describe(read_log)


@pytest.mark.parametrize(
    ("text", "code", "answer", "expected"),
    [
        (
            "Species,Lowland,Upland\nSheep,5,6",
            "role:Header row 1",
            {"role": {"Header row 1": "area"}},
            11,
        ),
        ("Species,Round,Head\nSheep,A,4\nSheep,B,8", "role:Round", {"role": {"Round": "date"}}, 6),
        (
            "Species,Bilang,Head\nSheep,Buhay,9\nSheep,Katay,2",
            "role:Bilang",
            {"map": {"Katay": "skip"}},
            9,
        ),
        (
            "Animal,2020\nEwes,5\nLambs,4\nExotic sheep,2",
            "overlap:sheep",
            {"accept": ["overlap:sheep"]},
            11,
        ),
        (
            "Animal,2020\nHill sheep,50\nEwes,14",
            "overlap:sheep",
            {"map": {"Hill sheep": "total"}},
            50,
        ),
        (
            "Animal,2020\nEwes,5\nLambs,4\nTupa,20",
            "label:Tupa",
            {"map": {"Tupa": "total"}},
            20,
        ),
        ("Year,Sheep\n2019,7\n2019,8", "repeated_rows", {"accept": ["last_of_repeats"]}, 8),
        ("Year,Sheep\n2019,7\n2019,30", "repeated_rows", {"accept": ["repeated_rows"]}, 37),
        (
            "Animal,2020\nSheep,5\nSheep wool,90",
            "animals:Sheep wool",
            {"map": {"Sheep wool": "skip"}},
            5,
        ),
        (
            "Animal,Unit,2020\nSheep,head,5\nGoats,quintal,9",
            "unit:quintal",
            {"map": {"quintal": "skip"}},
            5,
        ),
        ("Animal;2020\nSheep;1.234", "decimal", {"decimal": "comma"}, 1234),
        (
            "Province,Sheep\nA,30\nB,41\nC,26\nJumlah semua,99",
            "areas",
            {"map": {"Jumlah semua": "total"}},
            99,
        ),
        ("Province,2020\nNorth,5\nSouth,7", "category", {"defaults": {"category": "sheep"}}, 12),
    ],
)
def test_the_true_answer_is_on_offer_and_gives_the_herd(text, code, answer, expected):
    (question,) = asked(text)
    assert question.code == code
    assert question.cells
    assert answer in [each.options() for each in question.choices]
    assert heads(text, **answer) == {"sheep": expected}


def test_all_questions_come_at_once_and_ten_at_most():
    text = "Animal,2020\nWombats,3\nHill sheep,50\nEwes,14\nGoat milk,7"
    assert {each.code for each in asked(text)} == {
        "label:Wombats",
        "overlap:sheep",
        "animals:Goat milk",
    }
    many = "Animal,2020\nSheep,5\n" + "".join(f"Wom{letter}ats,3\n" for letter in "bcdfghjklmnp")
    (grouped,) = asked(many)
    assert len(grouped.faults) == 12
    herds = "Sheep,Goats,Horses,Camels,Cattle,Pigs,Ducks,Geese,Deer,Mules,Llamas,Rabbits"
    assert (
        len(asked("Animal,2020\n" + "".join(f"{each} milk,3\n" for each in herds.split(",")))) == 10
    )


def test_a_role_for_a_header_that_is_not_there_is_a_fault():
    (problem,) = refused(b"Species,2020\nSheep,5", role={"Speceis": "animal"})
    assert 'Did you mean "Species"' in problem.message


def test_every_figure_is_accounted_for():
    text = "Animal,2020,2021,% change\nSheep,10,12,20\nEwes,6,7,17\n"
    text += "Goats,:,3,\nDogs,1,1,0\nFarms,2,2,0"
    tally = {"counted": 3, "within": 2, "other_measure": 6, "no_livestock": 2, "missing": 1}
    assert reading_of(text)["tally"] == tally


# FAO's herds of 2020, in millions: France 17.8 cattle and 13.7 pigs; Kenya 36 goats.
def test_a_herd_far_above_faos_is_a_question_and_then_the_first_warning():
    text = "Animal,2020\nCattle,17800000000\nYaks,1"
    (question,) = asked(text, defaults=FRANCE)
    assert question.code == "herd_size"
    first = notes(text, defaults=FRANCE, accept="herd_size")["warnings"][0]
    assert "17,800,000,000 cattle in France in 2020, where FAO counts 17," in first["message"]


@pytest.mark.parametrize(
    ("rows", "asks", "warns"),
    [
        ("Cattle,17800000\nPigs,13700000", False, False),
        ("Cattle,17800000\nPigs,13700", True, True),
        ("Cattle,17800\nPigs,13700", True, True),
        ("Cattle,60000000", True, True),
        ("Cattle,17800", False, True),
        ("Cattle,17800000\nPigs,0", False, False),
        ("Dairy cows,3400000\nSows,1000000", False, False),
    ],
)
def test_herds_are_held_against_faos(rows, asks, warns):
    text = f"Animal,2020\n{rows}"
    assert not asks or asked(text, defaults=FRANCE)[0].code == "herd_size"
    result = notes(text, defaults=FRANCE, accept=["herd_size"] * asks)
    assert bool(said(result, "warnings", "implausible_scale")) == warns


def test_a_tidy_file_is_asked_about_but_no_area_or_farm():
    tidy = "country,year,category,population\nFRA,2020,cattle,17800000000"
    assert asked(tidy)[0].code == "herd_size"
    assert not said(
        notes("Region,Cattle 2020\nBretagne,90", defaults=FRANCE), "warnings", "implausible_scale"
    )
    farm = calculate(b"country,year,category,population\nFRA,2020,sheep,90", farm={"name": "A"})
    assert not said(farm, "warnings", "implausible_scale")


def test_fao_decides_how_far_a_scale_reaches_and_else_it_is_asked():
    text = "Year,Cattle,Pigs,Sheep\n,thousands,,\n2020,17800,13700,7000000"
    assert heads(text, defaults=FRANCE) == {"cattle": 17.8e6, "swine": 13.7e6, "sheep": 7e6}
    assert "pigs by 1,000" in said(notes(text, defaults=FRANCE), "assumptions", "scale_by_fao")
    assert [each.code for each in asked(text)] == ["scale"]


def test_faos_count_shows_that_breeds_add_up_and_a_saved_reading_remembers():
    text = "Year,Hill cattle,Fen cattle\n{},10000000,7800000"
    assert heads(text.format(2020), defaults=FRANCE) == {"cattle": 17.8e6}
    assert asked(text.format(2030), defaults=FRANCE)[0].code == "overlap:cattle"
    reading = reading_of(text.format(2020), defaults=FRANCE)
    assert heads(text.format(2030), reading=reading) == {"cattle": 17.8e6}


FLOCKS = "Flocks of {}\nSpecies,Lowland,Upland\nSheep,50,60\nEwes,30,31\nKienyeji,7,8\n"
ANSWERS = {"role": {"Header row 1": "area"}, "map": {"Kienyeji": "native_chickens"}}


def test_a_saved_reading_takes_next_years_file_and_asks_about_a_new_label():
    reading = reading_of(FLOCKS.format(2021), defaults={"year": 2021, **KENYA}, **ANSWERS)
    expected = {(2022, "sheep"): 110, (2022, "native_chickens"): 15}
    assert heads(FLOCKS.format(2022), "year", "category", reading=reading) == expected
    with_goats = FLOCKS.format(2022) + "Goats,1,2"
    (question,) = asked(with_goats, reading=reading)
    assert heads(with_goats, reading=reading, **question.choices[0].options())["goats"] == 3


def test_a_saved_reading_can_be_corrected_and_is_proved_again():
    text = "Animal,2020,2021\nCattle,1013,1107\nCows,402,451\nCalves,611,656\nHens,9,9"

    def corrected(label, **changes):
        reading = reading_of(text)
        next(each for each in reading["labels"] if each["label"] == label).update(changes)
        return reading

    assert heads(text, reading=corrected("Cows", category="dairy_cattle"))["dairy_cattle"] == 853
    assert heads(text, reading=corrected("Hens", scale=1000))["layers"] == 18_000
    for spoilt in (
        corrected("Cows", within="Calves"),
        corrected("Cows", scale=1000),
        corrected("Hens", within="Cows"),
    ):
        assert asked(text, reading=spoilt)[0].code.startswith("within:")


@pytest.mark.parametrize(
    "reading",
    [b"{", {"format": 2}, {"format": 1, "labels": [5]}, {"format": 1, "answers": {"scale": "x"}}],
)
def test_what_is_no_reading_is_named(reading):
    assert refused(b"Animal,2020\nSheep,5", reading=reading)[0].column == "reading"


def test_sheets_that_disagree_are_asked_about():
    book = workbook(North=[["Animal", 2020], ["Goats", 9]], South=[["Animal", 2020], ["Goats", 2]])
    (question,) = asked(book)
    answers = [each.options() for each in question.choices]
    assert [heads(book, **each)["goats"] for each in answers] == [9, 2, 11]


def test_either_of_two_rows_of_one_name_can_be_left_out():
    text = "Livestock\nYear,Species,Head\n2021,Sheep,230\n2021,Sheep,220"
    (question,) = asked(text)
    leaving = [each for each in question.choices if each.words.startswith("Leave out")]
    assert [heads(text, **each.options()) for each in leaving] == [{"sheep": 220}, {"sheep": 230}]


def test_a_role_that_cannot_be_true_is_asked_about_again():
    (question,) = asked("Species,Lowland,Upland\nSheep,5,8", role={"Header row 1": "year"})
    assert '"Lowland" is not a year' in question.text
