"""What `derive budget` takes."""

from dataclasses import replace

from factors.gwp import DEFAULT_GWP, GWP_SETS
from factors.language import N_
from inventory.derive import standard_inputs as standard
from inventory.derive.declaration import Column, Kind, Option, amount, size

_N2O = Column("n2o", "kg N2O-N/ha/yr", N_("From the soil."), "gas")
_CH4 = Column("ch4", "kg CH4-C/ha/yr", N_("From the soil; uptake is negative."), "gas")
_IMPORT = amount("carbon_import", "kg/ha/yr", N_("C in droppings; else from the N left outdoors."))
_SOIL_CHANGE = Column(
    "soil_carbon_change", "kg/ha/yr", N_("C gained by the soil; else from its stocks.")
)
_EXPORT = amount(
    "carbon_export", "kg/ha/yr", N_("C eaten and not returned; else from the intakes.")
)
_LEACHING = amount("carbon_leaching", "kg/ha/yr", N_("C leached."))
_RESPIRATION = amount("respiration", "kg/ha/yr", N_("C breathed out by the birds on the run."))
_SAMPLINGS = {"start": N_("In the soil at the start."), "end": N_("In the soil at the end.")}

BUDGET = Kind(
    "budget",
    N_("The run's budget"),
    N_("Outdoor excretion, the change in soil stocks, and the run's net greenhouse balance."),
    "meda2011",
    "budget",
    N_(
        "Each row is a year of one plot. Equation 3 gives the share excreted outdoors, 4 the "
        "soil's stocks, 12 the carbon eaten, 11 the ecosystem's exchange and 10 the balance."
    ),
    [
        Column("plot", "", N_("A name for the row."), "text"),
        *(_N2O, _CH4, _IMPORT, _SOIL_CHANGE, _EXPORT, _LEACHING, _RESPIRATION),
        size("area", "m2", N_("Of the run.")),
        amount("n_excreted", "kg", N_("N excreted in the year, indoors and out.")),
        amount("p_excreted", "kg", N_("P excreted.")),
        amount("p_litter", "kg", N_("P in the litter taken out.")),
        amount("p_straw", "kg", N_("P in the straw put in.")),
        amount("k_excreted", "kg", N_("K excreted.")),
        amount("k_litter", "kg", N_("K in the litter taken out.")),
        amount("k_straw", "kg", N_("K in the straw put in.")),
        Column("outdoor_share", "%", N_("Of excretion; else from P and K."), bounds=(0, 100)),
        Column("bulk_density", "kg/m3", N_("Of the soil, without stones."), bounds=(20, 2700)),
        size("depth", "m", N_("Of the sampled layer.")),
        size("duration", "day", N_("Between the two soil samplings.")),
        *(
            Column(f"{element}_{when}", "g/kg", words, bounds=(0, 1000))
            for element in ("carbon", "nitrogen", "phosphorus")
            for when, words in _SAMPLINGS.items()
        ),
        amount("birds", "", N_("With access to the run.")),
        Column("outdoor_days", "day", N_("With access, in the year."), bounds=(0, 366)),
        amount("soil_intake", "g/day", N_("Dry matter, a bird.")),
        amount("plants_intake", "g/day", N_("Dry matter, a bird.")),
        amount("fauna_intake", "g/day", N_("Fresh matter, a bird.")),
        replace(
            standard.FLUX,
            required=False,
            help=N_("The daily rows of a season, in place of n2o or ch4."),
            aliases=(),
        ),
        standard.GROUP,
        *standard.HANDED_ON,
    ],
    [
        Option(
            "gwp",
            N_("Warming potentials"),
            N_("The IPCC report."),
            choices={name: name for name in GWP_SETS},
            default=DEFAULT_GWP,
        ),
        Option(
            "season",
            N_("A season's rows"),
            N_("Gives n2o or ch4."),
            columns=[
                standard.FLUX,
                standard.GROUP,
                standard.EARLIER_DOUBTS,
                standard.EARLIER_STEPS,
            ],
        ),
        _N2O.as_option("N₂O"),
        _CH4.as_option("CH₄"),
        _IMPORT.as_option(N_("Carbon import"), N_("C in droppings.")),
        _SOIL_CHANGE.as_option(N_("Soil carbon change"), N_("C gained by the soil.")),
        _EXPORT.as_option(N_("Carbon export"), N_("C eaten and not returned.")),
        _LEACHING.as_option(N_("Carbon leaching")),
        _RESPIRATION.as_option(N_("Respiration")),
        standard.ONLY,
        standard.UNUSABLE,
        *standard.ANSWERS,
        *standard.FILE_OPTIONS,
    ],
    {"gwp": "AR4"},
)
