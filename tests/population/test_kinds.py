"""Registers, codes, other languages and JSON-stat. Each expected count is the file's own sum."""

import json

import pytest
from pytest import approx

from inventory import InputError, calculate, read_population
from tests.asking import asked, refused, said
from tests.population.test_published import heads

USA = {"defaults": {"country": "USA"}}
FARMS = "Farm Name,Address,County,Animal Type,Number of Animals\n"
FOUR = (
    "Oak Hill,4 Long Lane,East,Sheep,120\nWest Acre,19 Quay Street,East,Sheep,75\n"
    "Tor End,230 Moor Road,West,Sheep,310\n{},{},West,Sheep,45"
)
CZECH = """IČO;Název provozovny;Adresa;PSČ;Kód obce;Datum registrace;Skot;Prasata
00412345;Statek Lipová;Lipová 12;37001;544256;12.3.2011;420;0
00523456;Farma U Mlýna;Mlýnská 3;39701;549240;1.7.2019;135;260
00634567;Družstvo Háj;Háj 148;58601;586846;30.9.2004;910;1850
00745678;Dvůr Olšina;Na Návsi 7;37001;544256;5.5.2022;0;640
00856789;Ranč Skalka;Polní 25;67401;590266;18.1.2016;58;0
"""
SHEEP = {"sheep": 550}
# A file, its options and its herds.
RIGHT_AT_ONCE = {
    "a scale in an address": (FARMS + FOUR.format("Low Fold", "8 Thousand Oaks"), USA, SHEEP),
    "a measure in an address": (FARMS + FOUR.format("Low Fold", "8 Price Way"), USA, SHEEP),
    "an animal in a name": (FARMS + FOUR.format("Goat Rock", "8 Hog Lane"), USA, SHEEP),
    "dairy after pigs": (
        "County,Swine,Dairy\nAsh,4200,\nBox,1540,900",
        USA,
        {"swine": 5740, "dairy_cattle": 900},
    ),
    "a farm without a name": (FARMS + FOUR.format("", ""), USA, SHEEP),
    "a total below farms": (
        FARMS + FOUR.format("A", "8 Elm Row") + "\nTotal,,,Sheep,550",
        USA,
        SHEEP,
    ),
    "a total that names no animal": (
        FARMS + FOUR.format("A", "8 Row") + "\nTotal,,,,550",
        USA,
        SHEEP,
    ),
    "a total among the ids": (
        "Id,Farm name,Animal,Head\n1,Ash,Sheep,400\n2,Box,Sheep,150\nTOTAL,,,550",
        USA,
        SHEEP,
    ),
    "a unit in a header's brackets": (
        "Farm name,Sheep,Waste (tons / year)\nAsh,400,91.5\nBox,150,33.1",
        USA,
        SHEEP,
    ),
    "a crop in a region's name": (
        "Sheep\n,2020\nTotal,550\nCorn Belt,400\nLakes,100\nCoast,50",
        USA,
        SHEEP,
    ),
    "a farm that is called Total": (
        "Facility,County,Species,Head\nTotal Wool LLC,East,Sheep,200\nAsh,East,Sheep,100\n"
        "Box,East,Sheep,100\nTotal East,East,Sheep,400\nCove,West,Sheep,150",
        USA,
        SHEEP,
    ),
    "names beside mixed animals": (
        "Qa,Species,Head\nZed Mill Qu,Sheep,400\nXo Dairy,Goats,7\nVu Price,Sheep,100\n"
        "Wy Mil,Goats,2\nJo Ko,Sheep,50\nKu Lo,Goats,1",
        USA,
        SHEEP | {"goats": 10},
    ),
    "a count beside a capacity": (
        "Titular,Especie,Censo,Zona,Capacidad\nAna,Ovino,400,N,500\nBea,Ovino,150,S,200",
        {},
        SHEEP,
    ),
    "two animals a row": (
        "Facility,Animal 1,Head 1,Animal 2,Head 2\nAsh,Sheep,400,Goats,7\nBox,Goats,3,Sheep,150\n"
        "Cove,Horses,2,,",
        USA,
        SHEEP | {"goats": 10, "horses": 2},
    ),
    "dairy for its cattle": (
        "Facility,Species,Head\nAsh,Dairy,400\nBox,Beef,90\nCove,Sheep,550",
        USA,
        SHEEP | {"dairy_cattle": 400, "other_cattle": 90},
    ),
    "codes that lie within each other": (
        "AGS,Kreis,Schafe\n05,Aland,550\n051,Bezirk B,300\n05111,Cstadt,70\n05112,Dorf,95",
        {},
        SHEEP,
    ),
    "pigs that are no longitude": (
        "Năm,Lợn (con),Trâu (con)\n2022,30,4",
        {},
        {"swine": 30, "buffalo": 4},
    ),
    "farms that are named once": (
        "Farm name,Species,Head\nAsh,Goats,7\n,Sheep,400\nBox,Goats,3\n,Sheep,150",
        USA,
        SHEEP | {"goats": 10},
    ),
    "one of two small ruminants": (
        "Item,2022\nSmall ruminants: sheep,550\nSmall ruminants: goats,9",
        {},
        SHEEP | {"goats": 9},
    ),
    "headers in no known language": (
        "Qa,Qb,Species,Head\n"
        + FOUR.format("Low Fold", "8 Mill Road").replace(",East", "").replace(",West", ""),
        USA,
        SHEEP,
    ),
    "farms that add up by chance": (
        FARMS
        + "".join(f"F{n},{n} Elm Row,East,Pigs,{2400 * (1 + n % 3 // 2)}\n" for n in range(12)),
        USA,
        {"swine": 38400},
    ),
    "two herds of one farm": (
        FARMS + FOUR.format("Oak Hill", "4 Long Lane").replace("West,Sheep,45", "East,Lambs,45"),
        USA,
        SHEEP,
    ),
    "numbers beside the animals": (
        "Facility,Permit No,Latitude,Allowable Count,Lagoons,Activity\n"
        "Ash,7001,35.1,300,1,Goats\nBox,7002,35.9,80,0,Goats\nCove,7003,36.2,45,2,Goats",
        USA,
        {"goats": 425},
    ),
    "a Czech register": (CZECH, {}, {"cattle": 1523, "swine": 2750}),
    "codes under unknown headers": (
        "qid,qval,qkind,qplace,Province,Species\n"
        "70001,5200,3,810,North,Sheep\n70002,940,4,810,North,Goats\n"
        "70003,13100,3,820,South,Sheep\n70004,2750,4,820,South,Goats",
        {},
        {"sheep": 18300, "goats": 3690},
    ),
    "areas by their codes": (
        "COD_MUNICIPIO,OVINO,ANO\n3100104,50,2021\n3100203,70,2021\n3100104,55,2022\n3100203,72,2022",
        {},
        {"sheep": 247},
    ),
    "two areas of one name": (
        "District code,District,Animal,Head\n11,Neuland,Sheep total,-\n12,Neuland,Sheep total,90\n"
        "12,Neuland,Ewes,60\n13,Altdorf,Sheep total,40\n13,Altdorf,Ewes,25",
        {},
        {"sheep": 130},
    ),
    "levels of areas": ("ADM1,ADM2,Goats\nA,Aa,5\nA,Ab,8\nB,Ba,11\nB,Bb,19", {}, {"goats": 43}),
    "a place written once": (
        "Livestock\n,,,Head\nWhole country,Sheep,2020,90\n,,2021,95\n,Ewes,2020,50\n,,2021,52",
        {},
        {"sheep": 185},
    ),
    "no header": ("Sheep,2019,40\n,2020,44\n,2021,47", {}, {"sheep": 131}),
    "earlier years below a total": (
        "Livestock, 2023\nDistrict,Goats\nUp,30\nDown,12\nT o t a l,42\n2022,40\n2021,35",
        {},
        {"goats": 117},
    ),
    "Russian": ("Вид скота,2023\nОвцы,70\nЛошади,9", {}, {"sheep": 70, "horses": 9}),
    "Chinese": ("地区,绵羊(万头),马(万头)\n马鞍山,2,1", {}, {"sheep": 20000, "horses": 10000}),
    "Vietnamese": ("Năm,Trâu,Dê\n2022,15,28", {}, {"buffalo": 15, "goats": 28}),
    "Indonesian": (
        "kecamatan,jenis ternak,jumlah,satuan,tahun\nA,DOMBA,45,EKOR,2021\nB,DOMBA,9,EKOR,2021",
        {},
        {"sheep": 54},
    ),
    "a weight beside thousands": (
        "year,sheep_thsdhd,mean_weight_kg\n2021,12,48\n2022,13,47",
        {},
        {"sheep": 25000},
    ),
    "a supply balance": (
        "Commodity,Attribute,2021\nSheep,Beginning Stocks,500\nSheep,Total Supply,800\n"
        "Sheep,Total Slaughter,280\nSheep,Ending Stocks,510",
        {},
        {"sheep": 500},
    ),
    "piglets with their sows": (
        "Class,2022\nPigs total,1000\nSows,100\nPiglets with sows,250\nFattening pigs,650",
        {},
        {"breeding_swine": 100, "market_swine": 900},
    ),
    "replacements": (
        "Concepto,2022\nGallinas ponedoras,700\nReemplazos de gallinas ponedoras,300",
        {},
        {"layers": 700, "pullets": 300},
    ),
    "totals that cross": (
        "District,backyard ducks,commercial ducks,layers,broilers,"
        "total commercial poultry,total ducks\n"
        "A,130,410,2200,3700,6310,540\nB,270,150,5100,1900,7150,420",
        {},
        {"ducks": 960, "layers": 7300, "broilers": 5600},
    ),
    "a title of farms over FAO's herd": (
        "Holdings with cattle\nYear,Cattle\n2019,1400000\n2020,1390000",
        {"defaults": {"country": "SWE"}},
        {"cattle": 2790000},
    ),
    "a map that spells one of two labels": (
        "Year,goats,Goats\n2021,630,17",
        {"map": {"Goats": "skip"}},
        {"goats": 630},
    ),
    "only some rows": (
        "Kind,Species,Head\nQa,Sheep,9\nQb,Sheep,2\nQc,Sheep,4",
        {"role": {"Kind": "only:Qb"}},
        {"sheep": 2},
    ),
    "a column by its letter": (
        "Species,N,N\nSheep,9,2\nGoats,7,1",
        {"role": {"Column C": "ignore"}},
        {"sheep": 9, "goats": 7},
    ),
    "n/a in an optional column": (
        "category,population,live_weight_kg,manure_system\nsheep,5,n/a,N/A\ngoats,7,30,pasture",
        {},
        {"sheep": 5, "goats": 7},
    ),
}
KENYA = {"defaults": {"country": "KEN"}}
# These ask once, and the first choices give the herds.
ASKING = {
    "a renewal that waits": (
        "Farm Name,Status,Received,Animal,Head\nAsh,Active,2018-02-01,Sheep,400\n"
        "Ash,Pending,2022-05-09,Sheep,420\nBox,Active,2019-07-30,Sheep,150",
        USA,
        SHEEP,
    ),
    "a renewal with another count": (
        "Permit ID,Facility,Effective,Species,Head\nP1,Ash,2021-03-01,Sheep,400\n"
        "P1,Ash,2014-03-01,Sheep,250\nP2,Box,2018-01-21,Sheep,100\n"
        "P3,Cove,2019-05-02,Sheep,50",
        USA,
        SHEEP,
    ),
    "a date of closing": (
        "Holding ID,Species,Number,Date closed\nH1,Sheep,400,\nH2,Sheep,80,2021-04-01\n"
        "H3,Sheep,150,",
        USA,
        SHEEP,
    ),
    "a status that reads as a state": (
        "Titular,Especie,Censo,Estado\nAna,Ovino,550,Alta\nBea,Ovino,90,Baja",
        {},
        SHEEP,
    ),
    "a register that misses its total": (
        FARMS + FOUR.format("A", "8 Row") + "\nTotal,,,,700",
        USA,
        SHEEP,
    ),
    "two numbers of a farm under unknown headers": (
        "Farm name,Species,Qa,Qb\nAsh,Sheep,600,400\nBox,Sheep,210,150",
        USA,
        SHEEP,
    ),
    "two totals of one herd": (
        "Class,2020,2021\nTotal sheep,270,280\nEwes,100,105\nTotal sheep,90,95\nEwes,30,33",
        {},
        SHEEP,
    ),
    "a farm for each of its owners": (
        "Agency,Facility Name,Address,Animal,Head\nAl,Ash,1 Elm Row,Sheep,400\n"
        "Bo,Ash,1 Elm Row,Sheep,400\nAl,Box,22 Oak Row,Sheep,100\nCy,Cove,5 Fir Row,Sheep,50",
        USA,
        SHEEP,
    ),
    "a total beside a farm without a name": (
        FARMS + FOUR.format("", "").replace(",,West,Sheep,45", ",,,Sheep,45") + "\n,,,Sheep,550",
        USA,
        SHEEP,
    ),
    "a total without a name": (
        FARMS + FOUR.format("A", "8 Elm Row") + "\n,,,Sheep,550",
        USA,
        SHEEP,
    ),
    "a sentinel in a tidy file": ("area,category,population\nA,sheep,-1\nB,sheep,550", {}, SHEEP),
    "a sentinel in a published one": ("Province,Sheep\nA,-999\nB,550", {}, SHEEP),
    "an unknown language in thousands": (
        "Qaqa,2019,2020\nXuxu,20880,26765.5\nVovo,35000,36020.5",
        KENYA,
        {"cattle": 47645500, "goats": 71020500},
    ),
    "a measure in an unknown language": (
        "Qaqa,Species,2020\nXuxu,Cattle,2100000\nVovo,Cattle,21650000\nZuzu,Cattle,7000000",
        KENYA,
        {"cattle": 21650000},
    ),
    "thousands that are written with decimals": (
        'Cattle,2020\nTotal,"21 650,0"',
        KENYA,
        {"cattle": 21650000},
    ),
    "a sector beside the whole": (
        "Year,Total,Sheep,Goats,State total,Sheep,Goats\n"
        "2020,61330000,25310000,36020000,130000,90000,40000",
        KENYA,
        {"sheep": 25310000, "goats": 36020000},
    ),
    "a herd with and without a year": (
        "year,category,population\n2021,sheep,23000\n,sheep,23000",
        {},
        {"sheep": 23000},
    ),
    "cattle beside nearly as many cows": (
        "area,category,population\nHome,dairy_cattle,80\nHome,cattle,95",
        {},
        {"dairy_cattle": 80, "cattle": 95},
    ),
}


@pytest.mark.parametrize("name", RIGHT_AT_ONCE)
def test_it_is_right_at_once(name):
    text, options, right = RIGHT_AT_ONCE[name]
    assert heads(text, **options) == approx(right)


@pytest.mark.parametrize("name", ASKING)
def test_it_asks_once_and_proposes_what_is_right(name):
    text, options, right = ASKING[name]
    with pytest.raises(InputError) as caught:
        read_population(text.encode(), **options)
    assert heads(text, **options | caught.value.proposal.options()) == approx(right)


@pytest.mark.parametrize("cell", ["about 120", "unknown"])
def test_a_first_row_with_a_bad_figure_is_no_header(cell):
    (question,) = asked(FARMS + FOUR.format("A", "8 Row").replace("120", cell))
    assert (question.code, question.cells[0].row) == ("not_a_count", 2)


@pytest.mark.parametrize("names", ["Project Name", "County"])
def test_the_year_of_a_start_makes_no_series(names):
    text = f"{names},Year Operational,Sheep\nAsh,2008,400\nBox,2021,100\nCove,,50"
    assert heads(text, "year") == {None: 550}


def test_a_permits_dates_make_no_series():
    text = "Farm,Issued,Animal,Head\nAsh,2018-02-01,Sheep,400\nBox,2021-07-30,Sheep,150"
    assert heads(text, "year") == {None: 550}


def test_a_register_of_several_years_keeps_them():
    text = "Farm name,Census,Sheep\nAsh,2020,40\nAsh,2021,44\nBox,2020,15\nBox,2021,16"
    assert heads(text, "year") == {2020: 55, 2021: 60}


def test_the_command_has_one_line_of_flags():
    text, options, _right = ASKING["a renewal that waits"]
    with pytest.raises(InputError) as caught:
        read_population(text.encode(), **options)
    assert str(caught.value).splitlines()[-1].strip() == (
        '--role "Farm Name=area" --role Animal=animal --role Head=figures --role Status=only:Active'
    )


def test_a_country_by_its_own_name():
    assert heads("Kraj,Skot\nČesko,900\nAa,500\nBb,400", "country") == {"CZE": 900}


@pytest.mark.parametrize(("name", "code"), [("Korea, South", "KOR"), ("Bahamas, The", "BHS")])
def test_a_country_as_lists_sort_it(name, code):
    assert heads(f'country,category,population\n"{name}",goats,5', "country") == {code: 5}


@pytest.mark.parametrize("head", ["area,category,population", "Sheep census\nProvince,Animal,Head"])
def test_a_no_break_space_makes_no_second_area(head):
    text = f"{head}\nHigh Peak,sheep,5\nHigh\u00a0Peak,goats,7"
    assert heads(text, "area") == {"High Peak": 12}


def test_mixed_encodings_keep_their_figures_and_name_the_guess():
    data = (
        "country,area,category,population\nFRA,Drôme,sheep,5\n".encode() + b"FRA,Loz\xe8re,sheep,7"
    )
    assert heads(data) == {"sheep": 12}
    assert "not UTF-8" in said(calculate(data), "assumptions", "encoding")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"Crop,2020,2021\nWheat,50,52\nTeff,31,33\nBarley,8,9", "send a table of living animals"),
        ("Убой скота\nВид,2023\nОвцы,70".encode(), "has no herd"),
        ("Число хозяйств, имеющих скот\nРайон;Овцы\nА;70\nБ;9".encode(), "has no herd"),
        (b"\xff\xd8\xff\xe0\x00\x10JFIF\x00", "is a picture"),
        (b'{\n// our herd\n"rows": []}', "cannot have comments"),
        (b'/* our herd */\n[{"category": "sheep"}]', "cannot have comments"),
    ],
)
def test_a_file_without_animals_gets_one_sentence(data, words):
    (problem,) = refused(data)
    assert words in problem.message


def cube(areas, values, child=None, unit=None, **more):
    area = {"index": areas, **({"child": child} if child else {})}
    animal = {"index": ["Sheep"], **({"unit": {"Sheep": unit}} if unit else {})}
    dimensions = {"county": {"category": area}, "animal": {"category": animal}}
    document = {"id": [*dimensions], "size": [len(areas), 1], "dimension": dimensions}
    return json.dumps(document | {"value": values} | more).encode()


@pytest.mark.parametrize(
    ("data", "right"),
    [
        (cube(["A", "B"], [1.5, 2], unit={"base": "head", "multiplier": 3}), 3500),
        (cube(["A", "B"], [1.5, 2], unit={"label": "thousand head", "multiplier": 3}), 3500),
        (cube(["N", "A", "B", "C"], [90, 50, None, 7], child={"N": ["A", "B"]}), 97),
        (cube(["A", "B"], {"1": 4}), 4),
    ],
)
def test_json_stat(data, right):
    assert heads(data) == {"sheep": right}


def test_a_zero_with_a_status_of_its_own_is_missing():
    assert heads(cube(["A", "B"], [9, 0], status={"1": "c"}), "area") == {"A": 9}
    assert heads(cube(["A", "B"], [9, 0], status=["p", "p"]), "area") == {"A": 9, "B": 0}


@pytest.mark.parametrize(
    "data", [cube(["A"], [1, 2]), cube(["A", "B"], [1, 2], size=[3, 1]), cube(["A"], {"4": 1})]
)
def test_values_that_do_not_fit_their_cube_are_refused(data):
    assert "does not fit" in refused(data)[0].message


def test_later_questions_come_with_the_first():
    text, options, _right = ASKING["an unknown language in thousands"]
    codes = [each.code for each in asked(text, **options)]
    assert codes == ["category", "label:Xuxu", "label:Vovo", "herd_size"]


@pytest.mark.parametrize("header", ["nama_kabupaten_kota", "nombre_municipio", "County name"])
def test_the_name_of_a_kind_of_area_heads_areas(header):
    assert heads(f"{header},year,sheep\nAlda,2020,5\nBesa,2020,7\n", "area") == {
        "Alda": 5,
        "Besa": 7,
    }


def test_sales_and_livestock_units_beside_a_herd_are_no_part_of_it():
    text = "municipio,N_BOVINOS,VENDA_BOVINOS,BOVINOS_UGT\nAlda,900,300,610\nBesa,700,150,480\n"
    assert heads(text) == {"cattle": 1600}
