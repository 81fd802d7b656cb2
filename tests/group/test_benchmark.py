"""Each farm of a group is that farm alone, and the benchmark is what one works out by hand."""

import random
import statistics

import pytest
from pytest import approx

from inventory import InputError, calculate, calculate_farms
from inventory.group.calculation import with_ranges, work_out_group
from inventory.group.measures import measures_of
from inventory.request.group import group_request
from tests import farms
from tests.cooperative import as_csv, as_requests, rows_of

# Made-up flocks may be unlike any.
ACCEPTED = ["implausible_value", "implausible_together", "implausible_diet", "dry_cows"]
ACCEPTED += ["young_stock"]
HENS = {"country": "FRA", "year": 2024, "category": "layers", "population": 10_000}
HENS |= {"eggs_kg": 190_000, "feed_kg": 400_000, "electricity_kwh": 30_000}


def hens(*changes):
    return [HENS | {"area": f"F{number}"} | each for number, each in enumerate(changes, 1)]


def refusal(source, **options):
    with pytest.raises(InputError) as caught:
        calculate_farms(source, **options)
    return caught.value


def alone(rows, **options):
    return calculate(rows, farm="F", uncertainty="none", **options)


def assert_same(farm, single):
    (total,), (own,) = farm["totals"], single["totals"]
    assert total["gases_kg"] == approx(own["gases_kg"])
    assert total["co2e_kg"] == approx(own["co2e_kg"])
    assert (total["complete"], total.get("lacks")) == (own["complete"], own.get("lacks"))
    for each, other in zip(farm["footprint"], single["footprint"], strict=True):
        for name, value in each.items():
            assert value == (other[name] if name in ("missing", "typical") else approx(other[name]))


@pytest.mark.parametrize("seed", range(3))
def test_each_farm_of_a_random_sheet_is_that_farm_alone(seed):
    rows = rows_of(6, seed)
    for number in range(100 * seed, 100 * seed + 8):
        made = farms.farm(number)
        rows += [made["defaults"] | row | {"area": f"Odd {number}"} for row in made["rows"]]
    random.Random(seed).shuffle(rows)
    for farm in calculate_farms(as_csv(rows), accept=ACCEPTED)["farms"]:
        assert_same(farm, alone([x for x in rows if x["area"] == farm["id"]], accept=ACCEPTED))


def test_each_of_a_list_is_that_request_alone_and_keeps_its_id():
    listed = [farms.farm(seed) | {"id": 10 - seed} for seed in range(6)]
    listed += as_requests(rows_of(6)) + as_requests(hens({"area": "Total"}))
    result = calculate_farms(listed, accept=ACCEPTED)
    assert [farm["id"] for farm in result["farms"]] == [each["id"] for each in listed]
    assert result["farms"][0]["name"] == "Farm 0"
    for farm, each in zip(result["farms"], listed, strict=True):
        own = {name: each[name] for name in each.keys() & {"defaults", "inputs"}}
        assert_same(farm, alone(each["rows"], accept=ACCEPTED, **own))


@pytest.mark.parametrize("seed", range(3))
def test_the_benchmark_of_a_random_sheet_is_that_by_hand(seed):
    result = calculate_farms(rows_of(42, seed, years=(2023, 2024)))
    for each in result["benchmark"]:
        named = {name: each[name] for name in ("category", "product", "year")}.items()
        every = [x for farm in result["farms"] for x in farm["footprint"] if named <= x.items()]
        whole = [x for x in every if x["complete"]]
        kg, figures = sum(x["product_kg"] for x in whole), [x["co2e_kg_per_kg"] for x in whole]
        assert (each["farms"], each["all_farms"]) == (len(whole), len(every))
        assert each["product_kg"] == approx(kg)
        assert each["mean"] == approx(
            sum(x["product_kg"] * x["co2e_kg_per_kg"] for x in whole) / kg
        )
        assert each["quartiles"] == approx(statistics.quantiles(figures, method="inclusive"))
        assert sum(each["parts"].values()) == approx(each["mean"])
        for own in (x for farm in result["farms"] for x in farm["standings"] if named <= x.items()):
            figure = own["co2e_kg_per_kg"]
            if own["complete"]:
                assert own["rank"] == 1 + sum(x < figure - 1e-9 for x in figures)
                assert sum(own["gap"].values()) == approx(figure - each["mean"], abs=1e-9)
            else:
                assert (own["rank"], own["gap"]) == (None, {})


def test_a_gap_is_put_down_to_its_cause():
    rows = hens({"feed_co2e_kg": 0.5}, {"feed_co2e_kg": 0.5, "feed_kg": 440_000})
    first, second = (farm["standings"][0]["gap"] for farm in calculate_farms(rows)["farms"])
    share = alone(rows[:1])["footprint"][0]["allocation"]
    assert second["feed_conversion"] == approx(20_000 * 0.5 * share / 190_000)
    assert (first["ration"], first["energy"]) == approx((0, 0), abs=1e-12)
    rows = hens({"feed_co2e_kg": 0.5}, {"feed_co2e_kg": 0.7})
    gap = calculate_farms(rows)["farms"][1]["standings"][0]["gap"]
    assert (gap["feed_conversion"], gap["ration"]) == approx((0, 400_000 * 0.1 * share / 190_000))


def test_flocks_of_one_farm_are_ranked_together_and_ties_share_a_rank():
    rows = hens({}, {}, {"feed_kg": 380_000, "flock": "A"}, {"area": "F3", "flock": "B"})
    result = calculate_farms(rows)
    eggs = result["benchmark"][0]
    assert (eggs["farms"], eggs["product_kg"], eggs["quartiles"]) == (3, 4 * 190_000, None)
    assert [farm["rank"] for farm in result["farms"]] == [2, 2, 1]


def test_the_change_is_also_told_for_the_farms_of_both_years():
    rows = hens({}, {"area": "F1", "year": 2023, "feed_kg": 420_000}, {"feed_kg": 480_000})
    result = calculate_farms(rows)
    before, now = (alone([row])["footprint"][0]["co2e_kg_per_kg"] for row in rows[1::-1])
    change = next(x["change"] for x in result["benchmark"] if x["year"] == 2024)
    assert change == approx(
        {"year": 2023, "farms": 1, "mean": before, "same_farms": 1}
        | {"same_farms_before": before, "same_farms_now": now}
    )


def test_a_herd_without_a_figure_leaves_only_its_own_farm_short():
    rows = hens({}, {}, {"area": "F2", "category": "sheep", "population": "n/a"})
    rows[2] = {
        name: rows[2][name] for name in ("area", "country", "year", "category", "population")
    }
    result = calculate_farms(as_csv(rows))
    assert [farm["totals"][0]["complete"] for farm in result["farms"]] == [True, False]
    assert result["totals"][0]["lacks"] == [{"animals": "sheep", "part": None}]


SLIPS = (
    *({}, {"category": "laiers"}, {"feed_kg": 400}, {"country": None}),
    *({"electricity_kwh": 3e10}, {"population": "ten"}, {}),
)


@pytest.mark.parametrize("form", [as_csv, as_requests])
def test_all_faults_and_questions_come_at_once_each_with_its_farm(form):
    error = refusal(form(hens(*SLIPS)))
    assert {each.farm for each in error.problems} == {"F2", "F3", "F4", "F5", "F6"}
    asked = {each.code: each.farms for each in error.questions}
    assert asked["implausible_purchase:electricity_kwh"] == ("F5",)
    assert '"F6", Row' in str(error)


def test_an_answer_mends_its_farm_and_no_other():
    rows = hens({}, {"feed_kg": 400})
    (question,) = refusal(rows).questions
    first, second = calculate_farms(rows, **question.choices[0].options())["farms"]
    assert first["totals"] == second["totals"]


def test_a_row_that_was_pasted_twice_is_asked_about():
    rows = hens({}, {"feed_kg": 410_000}, {"area": "F1"})
    (question,) = refusal(as_csv(rows)).questions
    assert (question.code, question.farms) == ("repeated_rows", ("F1",))
    result = calculate_farms(as_csv(rows), **question.choices[0].options())
    assert (result["benchmark"][0]["product_kg"], result["totals"][0]["complete"]) == (
        380_000,
        True,
    )


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ([HENS], "No column says which farm"),
        (hens({}, {"area": None}), "Give the farm's name"),
        ([{"id": 1, "rows": [HENS]}, {"id": "1", "rows": [HENS]}], "Another farm has this id"),
        ([{"id": [], "rows": [HENS]}], "Give a whole number"),
        ([{"rows": [HENS]}, {"rows": [HENS], "gwp": "AR6"}], "must be the same for all farms"),
        (b'{"farms": []}', "Give a list of farm requests"),
    ],
)
def test_what_is_no_group_is_refused(source, words):
    assert words in str(refusal(source))


def test_a_declaration_has_the_releases_of_the_farm_alone():
    rows = hens({"population": 60_000, "basis": "places", "eggs_kg": None, "feed_kg": None}, {})
    (declaration,) = calculate_farms(rows)["farms"][0]["declarations"]
    register = alone(rows[:1], method="ipcc2019,emep,measured,emep_tier1")["farm"]["register"]
    by_subject = {each["subject"]: each for each in register}
    assert declaration["places"] == [by_subject["poultry"]]
    limits = {"NH3": 1e4, "CH4": 1e5, "N2O": 1e4, "PM10": 5e4, "NMVOC": 1e5}  # Annex II.
    for each in declaration["releases"]:
        assert (each["kg"], each["threshold_kg"]) == approx(
            (by_subject[each["gas"]]["value"], limits.pop(each["gas"]))
        )
    assert not limits


def test_measures_and_ranges_are_those_of_the_farms_alone():
    rows = hens({}, {"population": 20_000, "eggs_kg": 380_000, "feed_kg": 840_000})
    group = with_ranges(work_out_group(group_request(rows, {})))
    singles = [calculate([row], farm="F", uncertainty="approach1") for row in rows]
    soy = next(each for each in measures_of(group) if each["key"] == "soy")
    cuts = [x for own in singles for x in own["farm"]["measures"] if x["id"].endswith(":soy")]
    assert soy["co2e_kg"] == approx(sum(x["differences"][0]["co2e_kg"] for x in cuts))
    assert (soy["farms"], [x["id"] for x in soy["most_at"]]) == (2, ["F2", "F1"])
    lows = [own["footprint"][0]["uncertainty"]["low_kg"] for own in singles]
    ends = group.result["benchmark"][0]["uncertainty"]
    assert ends["low_kg"] == approx((lows[0] + 2 * lows[1]) / 3)


def test_listed_farms_keep_their_purchases_to_themselves():
    power = {"item": "electricity", "quantity": 50_000, "unit": "kWh"}
    chicks = {"item": "pullet", "quantity": 7000, "unit": "head", "flock": "B"}
    nitrogen = {"item": "nitrogen_fertiliser", "quantity": 4, "unit": "t"}
    house = HENS | {"electricity_kwh": None}
    two = [house | {"flock": "A"}, house | {"flock": "B", "feed_kg": 430_000}]
    cows = [{"country": "ESP", "year": 2023, "category": "dairy_cattle", "population": 80}]
    listed = [(two, [power, chicks]), (two, []), (cows, [power, nitrogen]), (two[1:], [power])]
    group = work_out_group(group_request([{"rows": x, "inputs": y} for x, y in listed], {}))
    assert len({id(books) for books, *_rest in group.books.values()}) == 1
    for place, (rows, inputs) in enumerate(listed):
        assert_same(group.result["farms"][place], alone(rows, inputs=inputs))
        assert group.as_file(place).get("inputs", []) == inputs
    twice = [{"rows": two, "inputs": [power]}, {"rows": cows, "inputs": [nitrogen, nitrogen]}]
    assert [(x.code, x.farms) for x in refusal(twice).questions] == [("repeated_purchase:2", (2,))]


def sheet(header, *lines):
    """Rows of like hens, each with its own first cells."""
    rows = (f"{line},FRA,layers,{10_000 + 700 * x},{190_000 + x}" for x, line in enumerate(lines))
    return "\n".join([f"{header},country,category,population,eggs_kg", *rows]).encode()


def farms_in(data, **options):
    return [
        (x["id"], x["name"], len(x["footprint"]) // 2)
        for x in calculate_farms(data, **options)["farms"]
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Éleveur,Commune",
        "Grower,County",
        "Nom de l'exploitation,Département",
        "Farm,Area",
        "Producteur,Region",
    ],
)
def test_a_farms_own_column_comes_before_its_place(header):
    data = sheet(header, "Ash,Vire", "Elm,Vire", "Oak,Caen")
    assert [name for _id, name, _flocks in farms_in(data)] == ["Ash", "Elm", "Oak"]


def test_an_id_tells_farms_apart_and_a_name_labels_them():
    data = sheet("Farm name,Farm ID", "Martin,101", "Martin,102", "Marten,102")
    assert farms_in(data) == [("101", "Martin", 1), ("102", "Marten", 2)]


def test_subtotals_and_averages_are_no_flocks():
    data = (
        sheet("Farm,House", "Ash,1", "Ash,2", "Average,") + b"\nAsh,Total,FRA,layers,20700,380001"
    )
    assert farms_in(data) == [("Ash", "Ash", 2)]


@pytest.mark.parametrize(
    ("data", "code", "farms"),
    [
        (sheet("Farm,House", "Chêne,1", "chene,2", "Elm,1"), "farm_spelling", ["Chêne", "Elm"]),
        (sheet("Farm,House", "Ash,1", ",2", "Elm,1"), "unnamed_farm", ["Ash", "Elm"]),
        (
            sheet("Farm,Commune", "Ash,Vire", "Ash,Caen"),
            "farm_places",
            ["Ash (Vire)", "Ash (Caen)"],
        ),
    ],
)
def test_what_leaves_a_rows_farm_open_is_asked(data, code, farms):
    (question,) = refusal(data).questions
    assert question.code == code
    assert [x[0] for x in farms_in(data, **question.choices[0].options())] == farms


def test_a_farm_whose_name_reads_as_a_total_is_not_dropped():
    rows = [
        {"area": x, "population": y}
        for x, y in (("A", 6000), ("Total Eggs Ltd", 15_000), ("B", 9000))
    ]
    data = as_csv([{"country": "FRA", "category": "layers"} | row for row in rows])
    assert [each.code for each in refusal(data).questions] == ["total_row"]
    assert len(farms_in(data, accept="total_row")) == 3


@pytest.mark.parametrize("form", [as_csv, as_requests])
def test_a_farm_without_the_year_of_the_others_is_refused(form):
    error = refusal(form(hens({}, {"year": None}, {})))
    assert [(each.farm, each.column) for each in error.problems] == [("F2", "year")]


@pytest.mark.parametrize(
    ("header", "cells", "row"),
    [
        (
            "Species,Number of birds,Feed (t),Eggs (kg),Electricity (MWh),Diesel (l)",
            "Layers,10000,400,190000,30,900",
            HENS | {"diesel_l": 900},
        ),
        (
            "Espèce,Poulets vendus,Âge à l'abattage (jours),Poids final (g),IC,Mortalité (%)",
            "Poulets de chair,120000,38,2300,1.62,3.5",
            {"category": "broilers", "population": 120_000, "basis": "produced", "days_alive": 38}
            | {"final_weight_kg": 2.3, "feed_conversion": 1.62, "mortality_pct": 3.5},
        ),
        (
            "Especie,Número de animales,Leche vendida (litros),Pienso (kg)",
            "dairy_cattle,80,600000,120000",
            {
                "category": "dairy_cattle",
                "population": 80,
                "milk_sold_kg": 618_000,
                "feed_kg": 120_000,
            },
        ),
    ],
)
def test_the_headers_of_a_farms_books_are_read(header, cells, row):
    (farm,) = calculate_farms(f"Farm,Country,Year,{header}\nA,FRA,2024,{cells}".encode())["farms"]
    assert_same(farm, alone([{"area": "A", "country": "FRA", "year": 2024} | row]))


def test_eggs_without_a_unit_are_asked_about():
    data = b"Farm,Country,Species,Number,Eggs\nA,FRA,Layers,10000,3000000"
    assert refusal(data).questions[0].code == "column:eggs"


def test_a_rows_purchase_is_not_spread_to_a_flock_without_any():
    rows = hens({}, {"area": "F1", "electricity_kwh": None, "feed_kg": 410_000})
    named = [row | {"flock": name} for row, name in zip(rows, "AB", strict=True)]
    assert alone(rows)["totals"][0]["co2e_kg"] == approx(alone(named)["totals"][0]["co2e_kg"])
