"""Layouts and words that a proposal should get right at once. Figures are worked by hand."""

import io
import json

import pytest
import xlsxwriter
from pytest import approx

from inventory import read_population
from inventory.tables.periods import period
from tests.asking import asked, refused, said
from tests.population.test_formats import workbook
from tests.population.test_published import heads, notes


@pytest.mark.parametrize(
    ("text", "year", "date"),
    [
        ("2017.1/4", "2017", "Q1"),
        ("2020MM04", "2020", "April"),
        ("2020M11", "2020", "November"),
        ("202006", "2020", "June"),
        ("20211", "2021", ""),
        ("2020KW03", "2020", "Q3"),
        ("VI. 2010.", "2010", "VI"),
        ("As at June 30 2020", "2020", "June"),
        ("1950..........", "1950", ""),
    ],
)
def test_periods(text, year, date):
    assert period(text)[:3] == (year, date, "")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Cattle - Pure breed,5\nCattle - Crossbred,7\nCattle - Domestic,20", {"cattle": 32}),
        ("Meat type broilers,8\nMilk goats,3\nKids,2", {"broilers": 8, "goats": 5}),
        ("Layers,30\nPullets for laying,9", {"layers": 30, "pullets": 9}),
        ('"Sows, served",20\n"Sows, not served",9', {"breeding_swine": 29}),
        ("Young pigs 20-50 kg,70\nYoung sows,4", {"market_swine": 70, "breeding_swine": 4}),
        (
            "Dairy cattle under 1,6\nDairy cattle 2 years and over,20\nDairy heifers,7",
            {"other_cattle": 13, "dairy_cattle": 20},
        ),
        ("Milking cows,70\nDry cows,12", {"dairy_cattle": 82}),
        ("0 Goats - TOTAL,151\n1 Young,53\n2 Tups,98", {"goats": 151}),
        ("BY KIND OF FARM GOATS,34\nBY KIND OF FARM TOTAL GOATS,37", {"goats": 37}),
        ("Large animals,1371\nCattle,1204\nHorses,167", {"cattle": 1204, "horses": 167}),
        ("Total pigs,100\nPiglets weaned,230", {"swine": 100}),
        ("Pigs,100\nBoars,1", {"swine": 100}),
        ("Fattening rabbits,30\nDoes,4", {"rabbits": 30, "rabbit_does": 4}),
        ("Sheep,5\nWheat (ha),900\nFarms with sheep,2\nSchafhalter,2", {"sheep": 5}),
        (
            "Stock - Poultry and eggs - Meat chickens,110\nStock - Poultry and eggs - Layers,17",
            {"broilers": 110, "layers": 17},
        ),
    ],
)
def test_labels(rows, expected):
    assert heads(f"Animal,2020\n{rows}") == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Periods;SheepTotal_1;Lambs_2\n2021MM04;10;4\n2021MM12;14;2", 12),
        ("Area;All farms Sheep 2021;All farms Bees 2021\nWhole country;12;5\nNorth;12;5", 12),
        ("Name,sheep;June;2021;[head],sheep;December;2021;[head]\nPOLAND,10,14", 12),
        ("Flocks\nYear,,As at June 2021\nLivestock,,\nTotal sheep,,12", 12),
        ("Kind,,OVINOS,\nYear,,,\n2021,,,12", 12),
        ("Flocks (‘000s) by kind\nYear,Sheep\n2021,12", 12_000),
        ("Flocks (Mill.)\nYear,Sheep\n2021,12", 12e6),
        ("Year;Sheep;Goats\n2021;12 &;Χ\n2020;- -;nil", 12),
        ("Region,Sheep\nNorth,5\nSouth,7\nSource: survey of 2021", 12),
        (",,Territory:,Czechia\n,2019,2020,2021\nSheep,:,:,12", 12),
        ("Type,Male 2021,Female 2021,Total 2021\nSheep,5,7,12", 12),
        (
            "Species;2021\nSheep;12\n\nAbout these sheep;\n"
            "Unit used;Number\nExponent;0\nRevised;4 May",
            12,
        ),
        ("Ward,Sheep 2021,,Ward,Sheep 2021\nA,1,,C,4\nB,2,,D,5", 12),
    ],
)
def test_layouts(text, expected):
    assert heads(text, "year", "category") == {(2021, "sheep"): expected}


def test_herds_that_look_like_years_start_no_table():
    text = (
        "Thousand head\n,2019,2020,2021\nCattle,3328,3167,3179\nGoats,2028,1967,2000\nSheep,7,8,9"
    )
    assert heads(text) == {"cattle": 9_674_000, "goats": 5_995_000, "sheep": 24_000}


def test_a_class_by_sex_is_not_counted_beside_its_total():
    text = "Cattle\nUse,Total,Male,Female\nTotal,700,310,390\nFor milk,75,-,75\nOther,625,310,315"
    assert heads(text) == {"dairy_cattle": 75, "other_cattle": 625}


@pytest.mark.parametrize(
    ("text", "country", "expected"),
    [
        ("Sheep\nArea,2020\nAll Denmark,12\nZealand,5\nFunen,7", "DNK", 12),
        (
            "Departamento,Municipio,Ovinos\nHuila,Neiva,90\nHuila,Colombia,40\nMeta,Lejanías,7",
            "COL",
            137,
        ),
        ("Commune,Sheep\nAadorf,71\nL'Abbaye,\nAlle,2\nZürich,135\nBern,90", "CHE", 298),
        (
            "Region,District,Sheep\nN,A,31\n,B,22\nSub Total,,53\n"
            "S,C,25\n,D,16\nSub Total,,41\nUganda,,94",
            "UGA",
            94,
        ),
        ("Lugar,Ovinos\nCajamarca,5\nPuno,6\nCusco,3", "PER", 14),
    ],
)
def test_areas(text, country, expected):
    assert heads(text, defaults={"country": country}) == {"sheep": expected}


def test_many_areas_of_like_size_are_no_two_breakdowns():
    rows = "".join(f"D{n},{1000 + n},{1000 + n},{1001 + n}\n" for n in range(1, 71))
    assert heads(f"Sheep\nDistrict,2019,2020,2021\n{rows}", "year")[2020] == 72_485


def test_a_place_near_the_sum_of_a_few_others_is_asked_about():
    text = "Commune,Sheep\nAadorf,71\nAlle,2\nZürich,135\nBern,60"
    assert [each.code for each in asked(text, defaults={"country": "CHE"})] == ["areas"]
    assert heads(text, defaults={"country": "CHE"}, accept="areas") == {"sheep": 268}


def test_kosovo_is_a_country():
    assert heads("Country,Sheep\nKosovo,5\nSerbia,7", "country") == {"XKX": 5, "SRB": 7}


@pytest.mark.parametrize(
    "title",
    [
        "Holdings with sheep by size of flock",
        "Hatchery output (thousand head)",
        "Livestock and poultry slaughtered",
        "Losses of adult animals",
        "Reses abatidas",
        "Prix moyens du bétail",
    ],
)
def test_what_counts_no_herd_is_refused_in_one_sentence(title):
    (problem,) = refused(f"{title}\nAnimal,Unit,2020\nSheep,head,5".encode())
    assert title in problem.message


def test_a_class_that_is_not_understood_is_asked_about_where_it_moves_the_split():
    text = "Animal,2020\nPoultry,1003\nBroilers,601\nZorb poultry,402"
    (question,) = asked(text)
    ducks = next(each for each in question.choices if each.words == "Ducks")
    assert heads(text, **ducks.options()) == {"broilers": 601, "ducks": 402}
    assert "Zorb poultry" in said(notes(text, accept=question.code), "assumptions", "accepted")


def test_hens_that_are_as_many_as_all_chickens_are_those():
    """FAO counts about 45 million chickens in Burkina Faso in 2020."""
    text = "Espèce,2020\nPoules,{}"
    assert heads(text.format(45_000_000), defaults={"country": "BFA"}) == {"chickens": 45e6}
    assert said(notes(text.format(5)), "assumptions", "hens")


FARM_SURVEY = "freq,farmtype,animals,unit,geo\\TIME_PERIOD\t2020\n"
NASS = "Program,Year,Period,State,Commodity,Data Item,Domain,Domain Category,Value\n"


def nass(program, period, item, value, size=""):
    domain = f'SIZE,"SIZE: ({size} HEAD)"' if size else "TOTAL,NOT SPECIFIED"
    return (
        f'{program},2022,{period},IOWA,{item.split(",")[0]},"{item} - INVENTORY",{domain},{value}\n'
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "DATAFLOW,animals,unit,geo,TIME_PERIOD,OBS_VALUE\n"
            "x,Live bovine animals,Thousand heads (animals),Malta,2021,14\n"
            "x,Dairy cows,Thousand heads (animals),Malta,2021,6\n"
            "x,Buffaloes,Thousand heads (animals),Malta,2021,1",
            {"dairy_cattle": 6000, "other_cattle": 7000, "buffalo": 1000},
        ),
        (
            "STRUCTURE,animals: Live animals,unit: Unit,geo: Place,"
            "TIME_PERIOD: Time,OBS_VALUE: Value\n"
            "dataflow,A4100: Live sheep,THS_HD: Thousand heads,MT: Malta,2021,13",
            {"sheep": 13_000},
        ),
        (
            FARM_SURVEY
            + "A,TOTAL,A4200,HD,MT\t90 p\nA,FT1,A4200,HD,MT\t90\nA,TOTAL,A4200,HLD,MT\t7\n"
            "A,TOTAL,A4200,LSU,MT\t9\nA,TOTAL,A6111,HD,MT\t50\nA,TOTAL,A5110,HD,MT\t300\n"
            "A,TOTAL,A4100,HD,MT\t: @C",
            {"goats": 90, "rabbit_does": 50, "layers": 300},
        ),
        (
            NASS
            + nass("CENSUS", "END OF DEC", "CATTLE, INCL CALVES", 100)
            + nass("CENSUS", "END OF DEC", "CATTLE, COWS, MILK", 28)
            + nass("SURVEY", "FIRST OF JAN", "CATTLE, COWS, MILK", 30)
            + nass("CENSUS", "END OF DEC", "CHICKENS, BROILERS", 500)
            + nass("SURVEY", "FIRST OF DEC", "CHICKENS, LAYERS", 200),
            {"dairy_cattle": 30, "other_cattle": 70, "broilers": 500, "layers": 200},
        ),
        (
            NASS
            + "".join(
                nass("CENSUS", "END OF DEC", "CATTLE, COWS, MILK", value, size)
                for size, value in {
                    "1 TO 499": 20,
                    "500 OR MORE": 70,
                    "500 TO 999": 30,
                    "1,000 OR MORE": "(D)",
                }.items()
            ),
            {"dairy_cattle": 90},
        ),
    ],
    ids=["Eurostat labels", "SDMX 2.0", "farm survey", "NASS item by item", "NASS sizes"],
)
def test_publishers(text, expected):
    assert heads(text) == approx(expected)


def test_eurostats_workbook_has_a_sheet_for_each_animal():
    def sheet(animal, *figures):
        about = [
            ["Live animals", "", animal],
            ["Unit of measure", "", "Thousand heads (animals)"],
            [],
        ]
        table = [
            ["TIME", 2022, "", 2023],
            ["GEO (Labels)"],
            ["Denmark", figures[0], "", figures[1], "p"],
        ]
        return [
            *about,
            *table,
            ["Malta", ":", "", ":"],
            [],
            ["Special value"],
            [":", "not available"],
        ]

    book = workbook(One=sheet("Live bovine animals", 1466, 1435), Two=sheet("Dairy cows", 556, 547))
    assert heads(book) == {"dairy_cattle": 1_103_000, "other_cattle": 1_798_000}


def test_a_merged_header_spans_its_columns_and_no_more():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.merge_range("B1:C1", "Slaughtered")
        sheet.write_row("A2", ["Year", "Sheep", "Goats", "Sheep", "Goats"])
        sheet.write_row("A3", [2021, 1, 2, 30, 40])
    assert heads(file.getvalue()) == {"sheep": 30, "goats": 40}


def test_json_stat_of_the_first_version():
    def dimension(*labels, **more):
        return {"category": {"index": {each: at for at, each in enumerate(labels)}, **more}}

    measure = dimension("Animals", unit={"Animals": {"base": "Thousand"}})
    dimensions = {
        "Animal": dimension("Sheep", "Goats"),
        "Year": dimension("2021"),
        "Statistic": measure,
    }
    document = {"dataset": {"dimension": {**dimensions, "id": list(dimensions)}, "value": [5, 7]}}
    assert [row["population"] for row in read_population(json.dumps(document).encode())] == [
        5000,
        7000,
    ]
