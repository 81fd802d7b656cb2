"""What `derive life-cycle` takes."""

from dataclasses import replace

from factors.language import N_
from inventory.derive import standard_inputs as standard
from inventory.derive.declaration import Column, Kind, Option, size

LIFE_CYCLE = Kind(
    "life-cycle",
    N_("A bird's life cycle"),
    N_("Enteric CH₄ or N₂O for each bird produced, from rates at several ages."),
    "wang2005",
    "life_cycle",
    N_(
        "A polynomial is fitted to the rate against age, and integrated from hatching to market "
        "age. Each season has its own curve, weighted by its share of production."
    ),
    [
        standard.AGE,
        Column(
            "rate", "mg/day", N_("Of one bird. Or give the closed chamber's five columns."), "gas"
        ),
        Column(
            "start", "ppm", N_("On closing the chamber."), "gas", aliases=("start_concentration",)
        ),
        Column("end", "ppm", N_("On opening it."), "gas", aliases=("end_concentration",)),
        size("volume", "m3", N_("Of the chamber.")),
        size("duration", "h", N_("How long it was closed."), aliases=("hours",)),
        size("birds", "", N_("In the chamber."), aliases=("animals",)),
        *standard.AIR,
        Column("group", "", N_("The birds that were measured together again and again."), "text"),
        Column("treatment", "", N_("Each has its own curves and factor."), "text"),
        Column("season", "", N_("Each has its own curve."), "text"),
        Column("share", "%", N_("The season's share of production."), bounds=(0, 100)),
        standard.H2O,
        replace(standard.H2O, name="h2o_end", help=N_("Water vapour on opening."), aliases=()),
    ],
    [
        standard.gas("CH4", "N2O"),
        Option("market_age", N_("Market age"), unit="day", bounds=(1, 10_000), required=True),
        Option("degree", N_("Degree of the curve"), takes="whole", bounds=(0, 4), default="2"),
        *standard.PROVENANCE,
        standard.ONLY,
        *standard.AIR_OPTIONS,
        *standard.ANSWERS,
        *standard.FILE_OPTIONS,
    ],
    {"gas": "CH4", "market_age": "42", "animal": "broilers", "study": "Made-up example"},
)
