import pytest
from pytest import approx

from tests.asking import gaps, kg, one, said

N2O = 44 / 28


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"category": "dairy_cattle", "temperature_c": 20.4}, 51),
        ({"category": "dairy_cattle", "temperature_c": 19.5}, 51),
        ({"category": "dairy_cattle", "temperature_c": -3}, 21),
        ({"category": "sheep", "temperature_c": 14.6}, 0.28),
        ({"category": "layers", "temperature_c": 10}, 0.13 * 1.2 + 0.87 * 0.03),
        ({"category": "layers", "country": "KEN"}, 0.02),
        ({"category": "buffalo", "country": "EGY"}, 1),
        ({"category": "rabbits"}, 0.08),
        # With a system of its own: the annex's VS and Bo, and the MCF at 20 °C.
        (
            {"category": "layers", "temperature_c": 20, "manure_system": "liquid_slurry"},
            0.02 * 365 * 0.39 * 0.67 * 0.42,
        ),
    ],
)
def test_manure_methane(row, expected):
    assert kg(one("ipcc2006", **row), "manure", "CH4") == approx(expected)


def test_nitrogen_of_broilers_on_litter():
    result = one("ipcc2006", category="broilers", housing="litter")
    nitrogen = 1.10 * 0.0009 * 365
    assert kg(result, "manure", "N2O") == approx(nitrogen * 0.001 * N2O)
    assert kg(result, "manure_volatilisation") == approx(nitrogen * 0.40 * 0.01 * N2O)
    assert kg(result, "application") == approx(nitrogen * 0.50 * 0.01 * N2O)
    assert kg(result, "soil_leaching") == approx(nitrogen * 0.50 * 0.30 * 0.688 * 0.0075 * N2O)
    assert ("manure_leaching", "N2O") in gaps(result)


def test_what_the_edition_cannot_use_is_said():
    result = one("ipcc2006", category="sheep", productivity="low")
    assert "productivity is given for sheep" in said(result, "warnings", "unused_column")


def test_india_takes_asias_nitrogen_rates():
    result = one("ipcc2006", category="dairy_cattle", country="IND")
    assert result["populations"][0]["nitrogen_kg"]["excreted"] == approx(0.47 * 0.275 * 365)
    assert "those of Asia" in said(result, "assumptions", "stand_in")
