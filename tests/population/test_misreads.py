"""Files that are easily misread. Each expected count is worked out from the file's own figures."""

import pytest

from inventory import read_population
from tests.asking import refused, said
from tests.population.test_published import heads, notes

NASS = "Program,Year,Period,State,Commodity,Data Item,Domain,Value\n"


def nass(*items):
    return NASS + "".join(
        f'SURVEY,2020,FIRST OF DEC,US TOTAL,{item.split(",")[0]},"{item} - INVENTORY",TOTAL,{n}\n'
        for item, n in items
    )


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Dairy cows,30\nCattle excluding dairy cows,70", {"dairy_cattle": 30, "other_cattle": 70}),
        ("Bovins hors vaches laitières,70", {"other_cattle": 70}),
        ("Pigs (excl. sows),90\nSows,10", {"market_swine": 90, "breeding_swine": 10}),
        ("Sows excluding gilts,10", {"breeding_swine": 10}),
        ("Dairy cattle excluding cows,10", {"other_cattle": 10}),
        ("Cattle excluding beef cows,10", {"cattle": 10}),
        ("Cattle excluding buffalo,70\nBuffalo,5", {"cattle": 70, "buffalo": 5}),
        ("Cattle,190\nBuffaloes,110\nTotal bovines,300", {"cattle": 190, "buffalo": 110}),
        ("Total cattle,190\nBuffaloes,110", {"cattle": 190, "buffalo": 110}),
        (
            "Total dairy cattle,60\nDairy cows and heifers in milk or in calf,45\nBeef cattle,40",
            {"dairy_cattle": 45, "other_cattle": 55},
        ),
        ("Poules pondeuses d'œufs de consommation,47", {"layers": 47}),
    ],
)
def test_labels(rows, expected):
    assert heads(f"Animal,2020\n{rows}") == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Animal,2020\nSheep,2\nNote: figures in thousands", {"sheep": 2000}),
        ("Animal,2020\nSheep,2\nNote: rounded to the nearest thousand", {"sheep": 2}),
        (
            "Livestock (thousand head; poultry in millions)\nAnimal,2020\nSheep,2\nDucks,3",
            {"sheep": 2000, "ducks": 3_000_000},
        ),
        (
            "Livestock (poultry in thousands)\nAnimal,2020\nSheep,2\nDucks,3",
            {"sheep": 2, "ducks": 3000},
        ),
        (
            "REF_AREA,Species,TIME_PERIOD,OBS_VALUE,UNIT_MULT\nFJI,Sheep,2020,2,3\nFJI,Goats,2020,5,0",
            {"sheep": 2000, "goats": 5},
        ),
        ("Sheep, Denmark (1,000 head)\nClass,2020Q1,2020Q2\nTotal,2,4", {"sheep": 3000}),
        ("category, population\nsheep,2000\ngoats,5", {"sheep": 2000, "goats": 5}),
    ],
)
def test_scales_and_titles(text, expected):
    assert heads(text) == expected


@pytest.mark.parametrize(
    "title",
    [
        "Livestock units (LSU)",
        "Meat production, Kenya (tonnes)",
        "Number of holdings with livestock",
        "Livestock numbers, index 2015=100",
    ],
)
def test_a_table_of_another_measure_is_no_herd_unless_the_user_says_so(title):
    text = f"{title}\nAnimal,2020,2021\nSheep,5,6"
    assert "give scale 1" in refused(text.encode())[0].message
    assert heads(text, scale=1) == {"sheep": 11}


@pytest.mark.parametrize(
    "text",
    [
        "Species,Number of head,Value (USD)\nSheep,110,4000",
        "Species,Estimate,Relative standard error,Number of businesses\nSheep,110,2,30",
        "Country,Year,Status,Value\nPeru,2020,Sheep count,110\nPeru,2020,Sheep slaughtered,9",
        "Year,Species,Spring,Autumn\n2020,Sheep,100,120",
        "Espécie;1º semestre 2020;2º semestre 2020\nOvinos;100;120",
        "Year,Period,Species,Value\n2020,First half,Sheep,100\n2020,Second half,Sheep,120",
        "Species,Opening stock,Births,Closing stock\nSheep,100,30,120",
        "Year,Sheep\n2019,50\n2020,60\nAverage,55",
    ],
)
def test_other_measures_are_left_out_and_seasons_averaged(text):
    assert heads(text) == {"sheep": 110}


@pytest.mark.parametrize(
    "rows",
    [
        "A,100\nB,110\nTotal North,210\nC,50\nD,61\nTotal South,111\nGrand total,321",
        "A,100\nB,110\nTotal North,210\nC,50\nD,54\nTotal South,104\nE,7",
        "North,210\nA,100\nB,110\nSouth,111\nC,50\nD,61",
        "North,210\nof which Arua,10\nSouth,111",
        "A,200\nB,100\nC,21\nAverage,107",
        "00 Norway,321\n01 Akershus county,21",
    ],
)
def test_areas_are_counted_once(rows):
    assert heads(f"District,Sheep\n{rows}") == {"sheep": 321}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Country,Sheep\nEngland,15\nWales,9\nUnited Kingdom,24", {"GBR": 24}),
        ("Land;Schafe\nBayern;15\nHessen;9\nDeutschland;24", {"DEU": 24}),
        ("Sigla,Ovinos\nBA,1\nMG,2\nMT,4\nSP,8", {None: 15}),
    ],
)
def test_parts_of_a_country_are_no_countries(text, expected):
    assert heads(text, "country") == expected
    assert not said(notes(text), "warnings", "unplaced_area")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            nass(
                ("CHICKENS, (EXCL BROILERS)", 520),
                ("CHICKENS, LAYERS", 390),
                ("CHICKENS, PULLETS, REPLACEMENT", 123),
                ("CHICKENS, ROOSTERS", 7),
            ),
            {"layers": 397, "pullets": 123},
        ),
        (nass(("GOATS, MILK", 4), ("GOATS, MEAT & OTHER", 20)), {"goats": 24}),
        (
            "source_desc,commodity_desc,short_desc,state_name,year,reference_period_desc,Value\n"
            'SURVEY,CATTLE,"CATTLE, INCL CALVES - INVENTORY",IOWA,2022,FIRST OF JAN,100\n'
            'SURVEY,CATTLE,"CATTLE, COWS, MILK - INVENTORY",IOWA,2022,FIRST OF JAN,30',
            {"dairy_cattle": 30, "other_cattle": 70},
        ),
        (
            "Zone,Élément,Produit,Année,Unité,Valeur\nMali,Réserves,Poulets,2021,1000 têtes,9\n"
            "Mali,Pondeuses,Poulets,2021,1000 têtes,2",
            {"chickens": 9000},
        ),
        (
            "animals,unit,geo\\time\t2021\nA2000,THS_HD,IT\t10\nA2300F,THS_HD,IT\t3\n"
            "A2400,THS_HD,IT\t2\nA2410,THS_HD,IT\t1.5\nA2420,THS_HD,IT\t0.5",
            {"dairy_cattle": 3000, "other_cattle": 5000, "buffalo": 2000},
        ),
    ],
    ids=["NASS chickens", "NASS goats", "NASS API", "FAOSTAT in French", "Eurostat buffalo"],
)
def test_publishers(text, expected):
    assert heads(text) == expected


def test_a_town_with_the_name_of_an_animal_is_a_town():
    towns = "".join(f"Vila {letter * 3},1\n" for letter in "bcdfghjklmnpqrstvwxz")
    assert heads(f"Ovinos\nLocalidade,2020\nPatos (PB),5\n{towns}") == {"sheep": 25}


def test_a_nation_beside_many_levels_of_areas():
    levels = "".join(f"{level};Norte;60\n{level};Sul;40\n" for level in ("GR", "UF", "ME", "MI"))
    text = f"Nível;Brasil, Grande Região e Município;Ovinos\nBR;Brasil;100\n{levels}"
    assert heads(text, "country") == {"BRA": 100}


@pytest.mark.parametrize("june", ["A2000,M06,THS_HD,HR\t0", "A2400,M06,THS_HD,HR\t1"])
def test_a_date_without_a_count_of_the_herd_is_not_averaged_in(june):
    text = f"animals,month,unit,geo\\time\t2013\nA2000,M12,THS_HD,HR\t442\n{june}"
    assert heads(text) == {"cattle": 442_000}


def test_an_animal_without_a_category_in_a_national_table():
    rows = b"country,year,category,population\nCHN,2020,sheep,160000000\nCHN,2020,yaks,15000000\n"
    assert [row["category"] for row in read_population(rows)] == ["sheep"]
