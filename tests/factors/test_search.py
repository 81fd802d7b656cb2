"""Searches as users type them. They and their answers are model-labelled."""

import re

import pytest

from factors import load_catalog

SEARCHES = {
    "enteric fermentation": r"ipcc2019\.enteric_ch4\.",
    "cows": r"ipcc2019\.enteric_ch4\.dairy_cattle",
    "Uganda": r"ipcc2019\.enteric_ch4\..*africa",
    "methane dairy cows Kenya": r"ipcc2019\.enteric_ch4\.dairy_cattle\.africa",
    "emission factor for goats in India": r"ipcc2019\.enteric_ch4\.goats\.low",
    "ammonia broilers": r"emep.*\.ef_housing\.broilers",
    "nitrogen excretion hens Brazil": r"ipcc2019\.n_rate\.layers\.latin_america",
    "MCF lagoon tropical wet": r"ipcc2019\.mcf\.lagoon\.tropical_wet",
    "nitrous oxide grazing cattle": r"ipcc2019\.ef3_pasture\.cattle",
    "pig weight China": r"ipcc2019\.live_weight\.(market_)?swine\.asia",
    "Bo swine Europe": r"ipcc2019\.bo\..*swine\..*europe",
    "EF1": r"ipcc2019\.ef1$",
    "IPCC 2006 enteric methane buffalo": r"ipcc2006\.enteric_ch4\.buffalo",
    "rabbit NH3": r"calvet2011\.house_nh3\.rabbits",
    "dust laying hens": r"\.(tsp|pm10)\.layers",
    "electricity France": r"ember\.FRA\.202",
    "fermentation entérique vaches laitières Sénégal": r"2019\.enteric_ch4\.dairy_cattle\.africa",
    "ammoniac épandage lisier porcs": r"ef_application\.market_swine\.slurry",
    "méthane entérique vache laitière": r"ipcc2019\.enteric_ch4\.dairy_cattle",
    "leaching fraction": r"ipcc2019\.(soil_)?frac_leach",
    "sow straw bedding": r"emep.*\.straw\.breeding_swine",
    "slurry methane conversion factor": r"ipcc2019\.mcf\.liquid_slurry\.",
    "metano ovejas España": r"ipcc2019\.enteric_ch4\.sheep\.high",
    "sólidos volátiles pollos México": r"ipcc2019\.vs_rate\.broilers\.latin_america",
}


@pytest.mark.parametrize(("words", "wanted"), SEARCHES.items())
def test_the_right_factor_is_among_the_first_five(client, words, wanted):
    found = client.get("/api/v1/factors", query_string={"q": words, "page_size": 5}).json["items"]
    assert any(re.search(wanted, each["id"]) for each in found), [each["id"] for each in found]


def test_the_default_method_comes_first_and_nonsense_finds_nothing():
    assert {each.method for each in load_catalog().search()[:500]} == {"ipcc2019"}
    assert not load_catalog().search("sheep zzz")
