"""Columns and options that several kinds have."""

from dataclasses import replace

from factors.message import N_
from factors.spelling import chemical
from factors.vocabulary import CATEGORIES, HOUSINGS
from inventory.derive.declaration import Column, Option, amount

GASES = ("CH4", "N2O", "NH3", "CO2")
# Wide enough for any house or field, and narrow enough to catch a wrong unit.
_CELSIUS, _PASCAL = (-60, 70), (30_000, 120_000)
# Air in another scale of temperature is let in, to be asked about.
_ANY_SCALE = (-273, 400)
_SIDES = {
    "CH4": (N_("CH4 inside, beside other gases."), N_("CH4 outside, beside other gases.")),
    "N2O": (N_("N2O inside, beside other gases."), N_("N2O outside, beside other gases.")),
    "NH3": (N_("NH3 inside, beside other gases."), N_("NH3 outside, beside other gases.")),
    "CO2": (N_("CO2 inside, beside other gases."), N_("CO2 outside, beside other gases.")),
}


def gas(*names: str, required: bool = True) -> Option:
    """The choice of a gas."""
    choices = {name: chemical(name) for name in names}
    return Option("gas", N_("Gas"), N_("The gas measured."), choices=choices, required=required)


def sides(*gases: str) -> list[Column]:
    """The concentrations inside and outside, for a file with several gases."""
    return [
        Column(f"{name.lower()}_{side}", "ppm", words, "gas")
        for name in gases
        for side, words in zip(("inside", "outside"), _SIDES[name], strict=True)
    ]


ANIMALS = amount("animals", "", N_("Head present."), aliases=("birds", "hens", "pigs"))
AGE = Column("age", "day", N_("Since hatching."), required=True, bounds=(0, 10_000))
WEIGHT = amount("live_weight", "kg", N_("Of one animal."), aliases=("weight",))
GROUP = Column(
    "group",
    "",
    N_("The room or treatment. Groups are kept apart."),
    "text",
    aliases=("treatment", "trt", "room", "section", "house", "barn"),
)
PLOT = Column("plot", "", N_("A replicate within its group."), "text", aliases=("block",))
# An analyser's zero drifts a little below 0; saturated air at 60 °C holds 200,000 ppm.
H2O = Column(
    "h2o",
    "ppm",
    N_('Water vapour. ppm are then of moist air, unless their unit is "ppm dry".'),
    bounds=(-1000, 200_000),
    aliases=("h2o_inside", "h2o_start", "water_vapour", "water_vapor"),
    extra=True,
)
H2O_OUTSIDE = replace(H2O, name="h2o_outside", help=N_("Water vapour outside."), aliases=())
HUMIDITY = Column(
    "humidity", "%", N_("Relative, in place of h2o."), bounds=(0, 100), aliases=("rh",), extra=True
)
TIME_ALIASES = ("timestamp", "time_stamp", "datetime", "date_time", "epoch", "epoch_time")
EARLIER_DOUBTS = Column(
    "doubts", "", N_("An earlier step's warnings, for the factor's caveat."), "text"
)
EARLIER_STEPS = Column(
    "provenance", "", N_("How earlier steps were done, for the factor's source."), "text"
)
# What a kind hands on beside its figures.
HANDED_ON = (
    Column("flag", "", N_('A row whose flag starts with "unusable" is left out.'), "text"),
    EARLIER_DOUBTS,
    EARLIER_STEPS,
)
AIR = (
    Column(
        "temperature",
        "°C",
        N_("Of the air; needed for ppm."),
        bounds=_ANY_SCALE,
        aliases=("air_temperature",),
    ),
    Column(
        "pressure", "Pa", N_("Of the air; else 1 atm."), bounds=_PASCAL, aliases=("air_pressure",)
    ),
)
DATE = Column("date", "", N_("The day of sampling."), "date")
DATE_OF_TIME = replace(DATE, help=N_("Where time has only the time of day."))
PLACE = (
    Column("x", "m", N_("East, on a flat grid."), aliases=("easting", "longitude", "lon")),
    Column("y", "m", N_("North, on a flat grid."), aliases=("northing", "latitude", "lat")),
)
SOIL = (
    Column("soil_temperature", "°C", N_("At 5 cm."), bounds=_CELSIUS),
    Column("wfps", "%", N_("Water-filled pore space."), bounds=(0, 110)),
)
FLUX = Column(
    "flux",
    "mg/m2/h",
    N_("Of the gas, or as in mg N2O-N/m2/h."),
    "gas",
    True,
    aliases=("blend", "value"),
)

ONLY = Option("only", N_("Only this group"), N_("The treatment that the factor is for."), "text")
UNUSABLE = Option(
    "unusable",
    N_("Rows flagged unusable"),
    N_("They are left out unless you keep them."),
    choices={"leave-out": N_("Leave them out"), "keep": N_("Keep them")},
)
LEAVE_OUT = Option("leave_out", N_("Days to leave out"), N_("As 2024-03-31."), "lines")
AIR_OPTIONS = [
    column.as_option(label, N_("Where the file has none."))
    for column, label in zip(AIR, (N_("Temperature"), N_("Air pressure")), strict=True)
]
PROVENANCE = (
    Option(
        "animal",
        N_("Animal"),
        N_("The animal that the factor is for."),
        choices={key: category.label for key, category in CATEGORIES.items()},
    ),
    Option(
        "study", N_("Your study"), N_("Who measured, where and when. The factor cites it."), "text"
    ),
)
HOUSING = Option(
    "housing",
    N_("Housing"),
    N_("Keeps the factor to one kind of house."),
    choices={key: housing.label for key, housing in HOUSINGS.items()},
)
ANSWERS = (
    Option("accept", N_("Accepted"), N_("The code of a question, to go on as typed."), "lines"),
    Option(
        "correct",
        N_("Corrected"),
        N_("The code of a question and the name of its correction: airflow=per_animal."),
        "lines",
    ),
)
FILE_OPTIONS = (
    Option(
        "column",
        N_("Other headers"),
        N_("A column with its unit and a file's header for it: volume [L]=Vtot."),
        "lines",
    ),
    Option(
        "decimal",
        N_("Decimal mark"),
        N_("Where numbers could be read either way."),
        choices={"point": N_("Point"), "comma": N_("Comma")},
    ),
    Option(
        "dates",
        N_("Order of dates"),
        N_("Where 01/02/2024 could be read either way."),
        choices={"day-first": N_("Day first"), "month-first": N_("Month first")},
    ),
    Option("sheet", N_("Sheet"), N_("Of a workbook; else the first that has the columns."), "text"),
    Option("encoding", N_("Encoding"), N_("Of a text file that is not Unicode."), "text"),
    Option(
        "json_rows",
        N_("Rows in the JSON"),
        N_("A log has one for each reading. The CSV always has them."),
        choices={"keep": N_("Keep them"), "leave-out": N_("Leave them out")},
    ),
)
