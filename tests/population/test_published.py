"""A small file for each trap. Each expected count is the file's own arithmetic."""

import pytest
from pytest import approx

from inventory import calculate, read_population
from tests.asking import asked, refused, said


def heads(text, *keys, **options):
    """Head counts by category, or by these columns."""
    found = {}
    for row in read_population(text.encode() if isinstance(text, str) else text, **options):
        key = (
            tuple(row.get(name) for name in keys)
            if keys[1:]
            else row.get(keys[0] if keys else "category")
        )
        found[key] = found.get(key, 0) + row["population"]
    return found


def notes(text, **options):
    return calculate(text.encode(), method="measured", **options)


@pytest.mark.parametrize(
    "text",
    [
        "Animal,2020,2021\nSheep,10,11\nGoats,20,21",
        "Animal,Y2020,Y2020F,Y2021,Y2021F\nSheep,10,A,11,E\nGoats,20,A,21,E",
        "Animal,2020(d),Prel. 2021,% change 2021/2020\nSheep,10,11,10\nGoats,20,21,5",
        "2021,2020,Animal\n11,10,Sheep\n21,20,Goats",
        "Cohesion region,Animal,2020,2021\nA,Sheep,10,11\nA,Goats,20,21\nTotal,,30,32",
        "Year,Sheep,Goats\n2020,10,20\n2021,11,21",
        "Livestock\n\nNumber at 1 June\n,2020,2021\n\nSheep,10,11\nGoats,20,21\n\n(a) A note, "
        "12\nSource: office",
        ",Sheep,,Goats,\n,2020,2021,2020,2021\nNumber,10,11,20,21",
        ",2020,,2021,\nRegion,Sheep,Goats,Sheep,Goats\nNorth,10,20,11,21",
        "Sheep 2020,Sheep 2021,Goats 2020,Goats 2021\n10,11,20,21",
        "Année;Espèce;Effectif\n2020;Ovins;10\n2021;Ovins;11\n2020;Caprins;20\n2021;Caprins;21",
        "Jahr;Tierart;Anzahl\n2020;Schafe;10\n;Ziegen;20\n2021;Schafe;11\n;Ziegen;21",
        "Especie,Cabezas\n2020\nOvinos,10\nCaprinos,20\n2021\nOvinos,11\nCaprinos,21",
        "Animal,2020,2021\nSheep,10,11\n\nAnimal,2020,2021\nGoats,20,21",
        "Sheep\nYear,Head\n2020,10\n2021,11\n\nGoats\nYear,Head\n2020,20\n2021,21",
        "Animal,2020,2021\nSheep,10 p,11*\nGoats,20(e),21 be",
        "Animal,Code,2020-06-01,2021-06-01\nSheep,41,10,11\nGoats,42,20,21",
        "Animal,2020/21,2021/22\nSheep,10,11\nGoats,20,21",
        "Animal,Measure,2020,2021\nSheep,Number,10,11\nSheep,Slaughtered,5,5\nGoats,Number,20,21\nGoats,Holdings,1,1",
    ],
)
def test_layouts(text):
    expected = {(2020, "sheep"): 10, (2021, "sheep"): 11, (2020, "goats"): 20, (2021, "goats"): 21}
    assert heads(text, "year", "category") == expected


def test_figures_that_look_like_years():
    assert heads("Animal,2020,2021\nSheep,1999,2004\nGoats,2010,5") == {
        "sheep": 4003,
        "goats": 2015,
    }
    assert heads("Species,Year,Value\nSheep,2020,2015\nGoats,2020,1900") == {
        "sheep": 2015,
        "goats": 1900,
    }


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("Livestock (thousand head)\nAnimal,2020\nSheep,1.5", 1500),
        ("Cheptel, en milliers\nEspèce;2020\nOvins;1 234,5", 1_234_500),
        ("Animal,2020 (in Million Numbers) $\nSheep,1.5", 1_500_000),
        ('Year,Sheep\n,"10,000 heads"\n2020,1.5', 15_000),
        ("Year,Sheep\n,1000\n2020,1.5", 1500),
        ("Animal,Unit,2020\nSheep,1000 An,1.5\nSheep,t,9", 1500),
        ("Animal,2020\nSheep ('000),1.5", 1500),
        ("Animal,2020\nSheep,1.5\nUnit: thousands", 1500),
        ("category,population (1000 head)\nsheep,1.5", 1500),
        ("category,population,unit,housing\nsheep,1.5,THS_HD,", 1500),
        ("Holdings with over 1000 head\nAnimal,2020\nSheep,15", 15),
        ("Animal;2020;2021\nSheep;1.234.567;0", 1_234_567),
    ],
)
def test_scales(text, count):
    assert heads(text) == {"sheep": count}


def test_a_scale_may_differ_by_row_and_the_user_may_give_or_correct_one():
    by_row = "Animal,Unit,2020\nSheep,Head,5\nDucks,1000 Head,5"
    assert heads(by_row) == heads(by_row, scale=1000) == {"sheep": 5, "ducks": 5000}
    assert heads("Animal,2020\nSheep,5", scale=1000) == {"sheep": 5000}
    assert heads("Thousands\nAnimal,2020\nSheep,5", scale=1000) == {"sheep": 5000}
    assert heads("Thousands\nAnimal,2020\nSheep,5", scale=1) == {"sheep": 5}


def test_an_implausible_national_figure_without_a_scale():
    for text in ("Animal,2020\nCattle,17800", "year,category,population\n2020,cattle,17800"):
        assert "17,800 cattle in France" in said(
            notes(text, defaults={"country": "FRA"}), "warnings", "implausible_scale"
        )
        assert not said(
            notes(text, defaults={"country": "FRA"}, scale=1000), "warnings", "implausible_scale"
        )


@pytest.mark.parametrize("mark", [":", "..", "-", "(D)", "N", "…", ": c", "[x]", "n/a"])
@pytest.mark.parametrize("header", ["Animal,2020", "category,population"])
def test_missing_is_listed_and_never_zero(mark, header):
    text = f"{header}\nSheep,5\nGoats,{mark}"
    assert heads(text) == {"sheep": 5}
    assert "Goats" in said(notes(text), "warnings", "no_figure")


@pytest.mark.parametrize("cell", ["12k", "3 t", "about 5", "-4", "1.234"])
def test_a_doubtful_figure_is_refused_with_its_line(cell):
    (problem,) = refused(f"Animal,2020\nSheep,5\nPigs,6\nGoats,{cell}".encode())
    assert (problem.row, problem.value) == (4, cell)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Cattle,100\nof which dairy cows,30", {"dairy_cattle": 30, "other_cattle": 70}),
        ("Cattle,100\nof which: dairy,30", {"dairy_cattle": 30, "other_cattle": 70}),
        ("Cattle,100\nNon-dairy cattle,70", {"dairy_cattle": 30, "other_cattle": 70}),
        ("Cattle,100\nCalves,30\nCows,40", {"cattle": 100}),
        (
            "Dairy cows,30\nHeifers,20\nCalves,50\nTotal,100",
            {"dairy_cattle": 30, "other_cattle": 70},
        ),
        (
            "Bovins,100\n- Vaches,50\n-- Vaches laitières,30\n- Génisses laitières,9",
            {"dairy_cattle": 30, "other_cattle": 70},
        ),
        ("Pigs,100\nPiglets,30", {"swine": 100}),
        ("Pigs,100\nSows,8\nCovered sows,5\nBoars,1", {"breeding_swine": 9, "market_swine": 91}),
        (
            "Sows and gilts,10\nSows,8\nPiglets,30\n20-50 kg,20",
            {"breeding_swine": 10, "market_swine": 50},
        ),
        (
            "Schweine,100\nFerkel,40\nMastschweine,50\nZuchtschweine,10\ndarunter Zuchtsauen,9",
            {"breeding_swine": 10, "market_swine": 90},
        ),
        ("Sheep,100\nEwes,60\nLambs,40\nMale,45\nFemale,55", {"sheep": 100}),
        ("Ewes,60\nLambs,40\nMale sheep,45\nFemale sheep,55", {"sheep": 100}),
        ("Ewes,60\nDairy ewes,20\nLambs,40", {"sheep": 100}),
        (
            "Sheep,\nUnder 1 year,40\n1 year and over,60\nGoats,\nUnder 1 year,4\n1 "
            "year and over,6",
            {"sheep": 100, "goats": 10},
        ),
        (
            "Sheep,100\nMale,40\nFemale,60\nGoats,10\nMale,4\nFemale,6\nTotal,110",
            {"sheep": 100, "goats": 10},
        ),
        ("Sheep,100\nGoats,10\nSheep and goats,110", {"sheep": 100, "goats": 10}),
        ("Mules,3\nDonkeys,4", {"mules_asses": 7}),
        ("Mules and asses,7\nMules,3\nDonkeys,4", {"mules_asses": 7}),
        ("Rabbits,100\nBreeding females,10", {"rabbits": 90, "rabbit_does": 10}),
        (
            "Galináceos - total,100\nGalináceos - galinhas,30\nCodornas,5",
            {"layers": 30, "broilers": 70},
        ),
        (
            "Poultry,100\nChickens,80\nLaying hens,30\nTurkeys,15\nQuail,5",
            {"layers": 30, "broilers": 50, "turkeys": 15},
        ),
        (
            "Poultry,100\nChickens,50\nHens,30\nTurkeys,20",
            {"layers": 30, "broilers": 50, "turkeys": 20},
        ),
        # What is left goes by France's shares of ducks and turkeys, 0.1107 and 0.0951.
        (
            "Layers,30\nBroilers,50\nOther poultry,20.58",
            {"layers": 30, "broilers": 50, "ducks": 11.07, "turkeys": 9.51},
        ),
    ],
)
def test_totals_and_parts_are_counted_once(rows, expected):
    assert heads(f"Animal,2020\n{rows}", defaults={"country": "FRA"}) == approx(expected)


def test_the_animal_of_a_title_or_of_the_user():
    classes = "Class,2020\nUnder 20 kg,30\n20 kg and over,60\nBreeding stock,10\nTotal,100"
    expected = {"market_swine": 90, "breeding_swine": 10}
    assert (
        heads(f"Pigs at 1 December\n{classes}")
        == heads(classes, defaults={"category": "swine"})
        == expected
    )
    for unsaid in (classes, "Province,2020\nNorth,5\nSouth,7"):
        (problem,) = refused(unsaid.encode())
        assert "(category=" in problem.message


def test_parts_that_exceed_their_total_are_asked_about():
    text = "Animal,2020\nPoultry,100\nLayers,70\nBroilers,50"
    (question,) = asked(text)
    found = [sum(heads(text, **each.options()).values()) for each in question.choices]
    assert (found, question.cells[0].text) == (approx([100, 120]), "100")
    assert said(notes(text.replace("100", "118")), "assumptions", "parts_exceed_total")


def test_a_tidy_total_holds_its_parts_in_the_same_place_only():
    text = "area,category,population\nA,cattle,100\nA,dairy_cattle,30\nB,dairy_cattle,5"
    assert heads(text) == approx({"dairy_cattle": 35, "other_cattle": 70})
    assert said(notes(text), "assumptions", "total_beside_parts")


def test_repeated_tidy_rows_of_small_herds_are_added():
    text = "category,population\nsheep,5\ngoats,1\nsheep,5"
    assert heads(text) == {"sheep": 10, "goats": 1}
    assert "from row 2" in said(notes(text), "assumptions", "repeated_rows")


def test_dates_of_a_year_are_averaged_where_they_count_the_whole_herd():
    text = (
        "Animal,Survey date,2020\nSheep,1 June,120\nEwes,1 June,50\nSheep,1 "
        "December,80\nEwes,1 March,40"
    )
    assert heads(text) == {"sheep": 100}
    assert "December and June" in said(notes(text), "assumptions", "dates_averaged")
    assert heads("Animal,June 2020,Dec 2020\nSheep,120,80") == {"sheep": 100}


def test_a_revised_column_replaces_the_first():
    assert heads("Animal,2009,2009 revised\nSheep,120,80") == {"sheep": 80}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "country,category,population\nFR,sheep,5\nNA,sheep,7\nEU27,sheep,9\nWorld,sheep,12",
            {"FRA": 5, "NAM": 7},
        ),
        ("Pays;Ovins\nAllemagne;5\nEspagne;7\nUnion européenne;12", {"DEU": 5, "ESP": 7}),
        ("Region,Sheep\nKenya,12\nCoast,5\nRift Valley,7", {"KEN": 12}),
        ("Sheep in Kenya\nCounty,2020\nNorth,5\nSouth,7\nTotal,12", {"KEN": 12}),
        ("Sheep, US\nState,2020\nGeorgia,5\nTexas,70", {"USA": 75}),
        ("Turkey numbers in Poland\nYear,Head\n2020,5", {"POL": 5}),
        (
            "country,area,category,population\nKEN,Coast,sheep,5\nKEN,Rift,sheep,7\nKEN,Total,sheep,12",
            {"KEN": 12},
        ),
    ],
)
def test_places_are_counted_once(text, expected):
    assert heads(text, "country") == expected


def test_a_region_that_is_the_sum_of_its_provinces():
    text = "Sheep\nProvince,2020,2021\nEast,12,14\nA,5,6\nB,7,8\nWest,30,31"
    assert heads(text, "year") == {2020: 42, 2021: 45}


def test_provinces_that_miss_their_total_are_said_to():
    assert said(notes("Region,Sheep\nKenya,20\nCoast,5\nRift,7"), "assumptions", "areas_differ")


def test_provinces_that_exceed_their_total_are_asked_about():
    text = "area,category,population\nTotal,sheep,20\nCoast,sheep,15\nRift,sheep,9"
    (question,) = asked(text)
    assert [heads(text, **each.options())["sheep"] for each in question.choices] == [20, 24]


def test_a_breakdown_column_is_read_by_its_total():
    text = "Province,Animal,Farm size,Value\nA,Sheep,Small,2\nA,Sheep,Large,3\nA,Sheep,All sizes,5"
    assert heads(text) == {"sheep": 5}


def test_near_misses_are_suggested_and_never_accepted():
    problems = refused(
        b"Country,Animal,2020\nFrnace,Sheep,5\nSpain,Sheep,5\nItaly,Broylers for fattening,1"
    )
    assert [each.row for each in problems] == [2, 4]
    assert 'Did you mean "France"' in problems[0].message


def test_mapping():
    text = "Animal,2020\nCattle,100\nYaks,5\nWombats,3\nSheep and goats,9"
    mapping = {"yaks": "other_cattle", "Wombats": "skip", "Sheep and goats": "Sheep"}
    # The yaks come on top of the cattle, which the world's shares split.
    assert heads(text, map=mapping) == approx(
        {"dairy_cattle": 18.69, "other_cattle": 81.31 + 5, "sheep": 9}
    )
    assert refused(text.encode(), map={"Yaks": "catle"})[0].column == "map"


def test_what_has_no_category_keeps_its_head_count():
    result = notes("Animal,2020\nSheep,5\nSheep and goats,9\nDogs,3\nFarms,2")
    (gap,) = [each for each in result["not_estimated"] if each["source"] is None]
    assert (gap["category"], gap["populations"]) == (
        "Sheep and goats",
        [{"year": 2020, "population": 4}],
    )
    assert "Dogs" in said(result, "assumptions", "not_livestock")


def test_a_table_of_slaughter_is_no_herd_unless_the_user_says_so():
    text = "Animals slaughtered\nAnimal,2020\nBroilers,500"
    assert "slaughtered" in refused(text.encode())[0].message
    assert heads(text, defaults={"basis": "produced"}) == {"broilers": 500}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "freq,animals,month,unit,geo\\TIME_PERIOD\t2021 \nA,A2000,M12,THS_HD,EL\t10.5 p\n"
            "A,A2300,M12,THS_HD,EL\t5\nA,A2300F,M12,THS_HD,EL\t3\nA,A2400,M12,THS_HD,EL\t0.5\n"
            "A,A2000,M12,THS_HD,EU28\t99",
            {("GRC", "dairy_cattle"): 3000, ("GRC", "other_cattle"): 7000, ("GRC", "buffalo"): 500},
        ),
        (
            "DATAFLOW,animals,unit,geo,TIME_PERIOD,OBS_VALUE\nx,A4200,THS_HD,ES,2020,3\n"
            "x,A4200,THS_HD,ES1,2020,3\nx,A4200,THS_HD,ES11,2020,1\nx,A4200,THS_HD,UK,2020,2",
            {("ESP", "goats"): 3000, ("GBR", "goats"): 2000},
        ),
        (
            "Program,Year,Period,State,Commodity,Data Item,Domain,Value\n"
            'SURVEY,2020,FIRST OF JAN,IOWA,CATTLE,"CATTLE, INCL CALVES - INVENTORY",TOTAL,"1,000"\n'
            'SURVEY,2020,FIRST OF JAN,IOWA,CATTLE,"CATTLE, COWS - INVENTORY",TOTAL,400\n'
            'SURVEY,2020,FIRST OF JAN,IOWA,CATTLE,"CATTLE, COWS, MILK - INVENTORY",TOTAL,100\n'
            'SURVEY,2020,FIRST OF JAN,IOWA,CATTLE,"CATTLE, HEIFERS, GE 500 LBS, MILK REPLACEMENT '
            '- INVENTORY",TOTAL,50\n'
            'SURVEY,2020,FIRST OF JAN,OHIO,CATTLE,"CATTLE, INCL CALVES - INVENTORY",TOTAL, (D)',
            {("USA", "dairy_cattle"): 100, ("USA", "other_cattle"): 900},
        ),
        (
            "REF_DATE,GEO,Livestock,Farm type,UOM,SCALAR_FACTOR,VALUE\n"
            "2020,Canada,Total cattle,On all cattle operations,Head,thousands,10\n"
            "2020,Canada,Total cattle,On dairy operations,Head,thousands,2\n"
            "2020,Canada,Dairy cows,On all cattle operations,Head,thousands,1\n"
            "2020,Canada,Dairy cows,On dairy operations,Head,thousands,1\n"
            "2020,Quebec,Total cattle,On all cattle operations,Head,thousands,10",
            {("CAN", "dairy_cattle"): 1000, ("CAN", "other_cattle"): 9000},
        ),
        (
            "Entity,Code,Year,Pigs (FAO "
            "(2017))\nAsia,,2000,9\nNiue,NIU,2000,2\nWorld,OWID_WRL,2000,11",
            {("NIU", "swine"): 2},
        ),
        (
            "Area Code,Area,Item,Element,Unit,Y2020,Y2020F,Y2021,Y2021F\n"
            "68,France,Goats,Stocks,An,5.000000,A,0.000000,M\n5400,Europe,Goats,Stocks,An,9,A,9,A",
            {("FRA", "goats"): 5},
        ),
    ],
    ids=["Eurostat TSV", "Eurostat SDMX", "NASS", "StatCan", "OWID", "FAOSTAT bulk"],
)
def test_publishers(text, expected):
    assert heads(text, "country", "category") == expected


def test_read_gives_a_table_that_reads_back_the_same(command, client):
    text = b"Poultry in France (thousands)\nAnimal,2020\nPoultry,100.1234\nLayers,30\nBees,1"
    done = command("read", "-", input=text)
    assert "Bees" in done.stderr
    answer = client.post("/api/v1/populations", data=text).json
    assert answer["rows"] == list(read_population(done.stdout_bytes)) == list(read_population(text))
    assert answer["reading"]["scales"] == [1000]
    mapped = client.post("/api/v1/populations?map=Layers=skip&scale=1&country=DEU", data=text).json
    assert mapped["rows"] == [
        {"category": "poultry", "population": 100.1234, "country": "DEU", "year": 2020}
    ]


def test_a_table_of_one_row():
    rows = read_population(b"Animal,2020,2021\nSheep,10,11")
    assert [(row["year"], row["population"]) for row in rows] == [(2020, 10), (2021, 11)]
