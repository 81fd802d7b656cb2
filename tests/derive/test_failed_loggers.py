"""Error codes, dead sensors and slips of airflow, beside the real houses that look like them."""

import numpy as np
import pytest
from pytest import approx

from tests.derive.deriving import codes, derived, questions, settled, table

HOURS = np.arange(240)
# 10,000 hens emit 60 g an hour, however the airflow swings: 6 mg × 8,760 h a hen.
AIRFLOW = 15_000 + 5_000 * np.sin(HOURS / 3.8)
FACTOR, SPELL = 52.56, slice(100, 160)
NOISE = np.random.default_rng(1).uniform(0, 1, 60)
HENS = {"gas": "NH3", "animal": "layers"}


def changed(values, rows, new):
    values = np.array(np.broadcast_to(values, HOURS.shape), dtype=float)
    values[rows] = new
    return values


def house(airflow=AIRFLOW, air=0.1, mg_an_hour=60_000, animals=10_000, **faults):
    """A log in which each column of `faults` has a value in some rows."""
    rise = mg_an_hour / airflow * (1 + 1e-9 * np.sin(HOURS))  # No true level stands quite still.
    columns = {"inside": air + rise, "outside": air, "flow": airflow}
    cells = [changed(each, *faults.get(name, ([], 0))) for name, each in columns.items()]
    header = "time [h],inside [mg/m3],outside [mg/m3],airflow [m3/h],animals"
    return table(header, *zip(HOURS, *cells, changed(animals, [], 0), strict=True))


@pytest.mark.parametrize(
    ("faults", "code"),
    [
        ({"inside": ([9, 70], 999.9)}, "spike:inside"),
        ({"inside": ([9, 70], 6553.5)}, "spike:inside"),
        ({"inside": ([9, 70, 71], [412, 180, 95])}, "spike:inside"),
        ({"inside": (slice(20, 200), 999.9)}, "spike:inside"),
        ({"outside": ([9, 70], 99.9)}, "spike:outside"),
        ({"flow": ([9, 70, 150], 99_999)}, "spike:airflow"),
        ({"inside": (SPELL, 0.05 * NOISE)}, "dead_logger:inside"),
        ({"inside": (SPELL, 0.2 * NOISE)}, "dead_logger:inside"),
        ({"inside": (slice(0, 60), 0.05 * NOISE)}, "dead_logger:inside"),
        ({"inside": (slice(180, 240), 0.05 * NOISE - 0.02)}, "dead_logger:inside"),
        ({"flow": (SPELL, 6_000)}, "dead_logger:airflow"),
        ({"flow": (SPELL, AIRFLOW[99])}, "dead_logger:airflow"),
        ({"flow": (slice(180, 240), 17_000)}, "dead_logger:airflow"),
    ],
)
def test_a_failed_logger_is_asked_about_and_left_out(faults, code):
    assert settled("barn", house(**faults), code, **HENS)["summary"]["factor"] == approx(FACTOR)


def test_a_spike_that_is_accepted_counts():
    data = house(np.full(240, 15_000), inside=([9], 243.1))
    result = derived("barn", data, accept="spike", **HENS)
    assert result["summary"]["factor"] == approx(FACTOR * (238 * 4 + 243) / (239 * 4))


def test_a_code_that_hardly_moves_the_figure_is_left_out_unasked():
    result = derived("barn", house(flow=([9], 99_999)), **HENS)
    assert (result["summary"]["factor"], "dead_logger" in codes(result)) == (approx(FACTOR), True)


@pytest.mark.parametrize("side", ["inside", "outside"])
def test_a_dead_sensor_of_a_gas_that_the_open_air_has(side):
    data = house(air=730, mg_an_hour=3e7, **{side: (SPELL, 20 * NOISE)})
    result = settled("barn", data, f"dead_logger:{side}", gas="CO2")
    assert result["summary"]["factor"] == approx(3 * 8760)


@pytest.mark.parametrize(
    ("data", "gas"),
    [
        (house(changed(AIRFLOW, SPELL, 20_000)), "NH3"),
        (house(changed(AIRFLOW, SPELL, 10_000)), "NH3"),
        (house(changed(AIRFLOW, SPELL, 80_000)), "NH3"),
        (house(changed(AIRFLOW, SPELL, 4_000)), "NH3"),
        (house(changed(AIRFLOW, slice(100, 118), 14_000)), "NH3"),
        (house(np.repeat([8e3, 16e3, 8e3, 24e3, 16e3, 8e3], 40)), "NH3"),
        (house(mg_an_hour=changed(60_000, SPELL, 2_400)), "NH3"),
        (house(mg_an_hour=changed(12_000, slice(50, 56), 240_000)), "NH3"),
        (house(mg_an_hour=changed(60_000, slice(100, 220), 4 * np.arange(120) ** 2)), "NH3"),
        (
            house(animals=changed(1e4, slice(150, 180), 0), inside=(slice(180, 240), NOISE / 5)),
            "NH3",
        ),
        (house(air=1.4, mg_an_hour=changed(60_000, slice(50, 53), 1.2e6)), "CH4"),
        (house(air=730, mg_an_hour=6e6, inside=([9], 999.9)), "CO2"),
        (house(air=np.resize(NOISE - 0.5, 240), mg_an_hour=3e7), "CO2"),
    ],
    ids=[
        *("fans at most", "fans at least", "tunnel", "cold spell", "a night's setting", "steps"),
        *("scrubber starts", "scrubber stops", "new litter", "next flock", "stirred slurry"),
        *("999.9 by chance", "net of the open air"),
    ],
)
def test_a_sound_logger_raises_no_question_and_loses_no_row(data, gas):
    assert "dead_logger" not in codes(derived("barn", data, gas=gas))


@pytest.mark.parametrize(
    ("animal", "head", "each", "divisor", "slip"),
    [
        ("layers", 30_000, 2, 60, "per_minute"),
        ("layers", 30_000, 7, 60, "per_minute"),
        ("layers", 30_000, 2, 3600, "per_second"),
        ("layers", 30_000, 2, 30_000, "per_animal"),
        ("layers", 30_000, 2, 1000, "thousands"),
        ("breeding_swine", 400, 120, 60, "per_minute"),
        ("market_swine", 900, 30, 60, "per_minute"),
        ("dairy_cattle", 200, 600, 60, "per_minute"),
    ],
)
def test_the_first_choice_gives_the_likeliest_airflow(animal, head, each, divisor, slip):
    data = house(np.full(240, head * each / divisor), animals=head)
    asked = questions("barn", data, gas="NH3", animal=animal)
    assert asked["airflow"].choices[0].options() == {"correct": {"airflow": slip}}


@pytest.mark.parametrize(
    ("animal", "each"),
    [
        *(("broilers", 0.04), ("turkeys", 0.06), ("pullets", 0.04), ("layers", 0.3)),
        *(("market_swine", 2), ("breeding_swine", 14), ("other_cattle", 10), ("dairy_cattle", 30)),
    ],
)
def test_the_least_airflow_of_winter_passes(animal, each):
    data = house(np.full(240, 1000 * each), animals=1000)
    assert derived("barn", data, gas="NH3", animal=animal, accept="factor")


def test_birds_are_not_chicks_for_six_weeks():
    rows = [(day, 4, 0, 40, 1000) for day in range(42)]
    data = table("time [d],inside [mg/m3],outside [mg/m3],airflow [m3/h],animals", *rows)
    result = settled("barn", data, "airflow", gas="NH3", animal="broilers")
    assert result["summary"]["factor"] == approx(4 * 2.4 * 8.76)


def vials(*closures):
    rows = [(n, t, level) for n, levels in enumerate(closures) for t, level in enumerate(levels)]
    return table("series,time [h],concentration [mg/m3]", *rows)


RISING = [0.612, 0.712, 0.812, 0.912]


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (vials(RISING, RISING, *[[0.615] * 4] * 3), "dead_logger:concentration"),
        (vials(RISING, RISING, *[[0] * 4] * 3), "dead_logger:concentration"),
        (vials(RISING, [0.612, 0.712, 999.9, 0.912]), "spike:concentration"),
    ],
)
def test_vials_from_a_failed_analyser(data, code):
    assert settled("chamber", data, code, gas="N2O", height=1)["summary"]["flux"] == approx(0.1)


@pytest.mark.parametrize(
    "data",
    [vials(RISING, [0.615] * 4), vials(*[[0.61, 0.71, 0.81, 0.91], [0.61] * 4] * 3)],
    ids=["one closure", "two digits"],
)
def test_vials_that_may_agree_count(data):
    assert derived("chamber", data, gas="N2O", height=1)["summary"]["flux"] == approx(0.05)


@pytest.mark.parametrize(("airflow", "words"), [(0.5, " 0.00005 m³/h"), (2e10, " 2,000,000 m³/h")])
def test_a_question_writes_its_figure_without_an_exponent(airflow, words):
    assert words in questions("barn", house(np.full(240, airflow)), **HENS)["airflow"].text
