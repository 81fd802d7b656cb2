"""The eight kinds: the columns and options of each. No numpy is imported, so --help is instant."""

from dataclasses import replace

from factors.gwp import DEFAULT_GWP, GWP_SETS
from factors.message import N_
from inventory.derive import standard_inputs as standard
from inventory.derive.declaration import NOT_NEGATIVE, POSITIVE, Column, Kind, Option, amount, size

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

BARN = Kind(
    "barn",
    N_("A ventilated house"),
    N_("A gas for each animal and year, from airflow and the concentrations inside and outside."),
    "fournel2012",
    "barn",
    N_(
        "Emission is airflow times the rise in concentration. Each reading stands for the time "
        "halfway to its neighbours. The factor is the total emission over the animal-days, for a "
        "year of 365 days. Groups weigh the same."
    ),
    [
        Column(
            "time",
            "",
            N_("Date and time, or a duration with its unit."),
            "clock",
            True,
            aliases=standard.TIME_ALIASES,
        ),
        Column("inside", "ppm", N_("In the exhaust air."), "gas"),
        Column("outside", "ppm", N_("In the incoming air."), "gas"),
        amount("airflow", "m3/h", N_("Of the whole house.")),
        amount("pressure_drop", "Pa", N_("Across an iris damper, in place of airflow.")),
        amount("ventilation", "m3/h", N_("For one animal, in place of airflow.")),
        *standard.AIR,
        replace(standard.ANIMALS, required=True),
        replace(
            standard.HUMIDITY,
            help=N_("Relative; makes ppm those of dry air."),
            aliases=(),
            extra=False,
        ),
        Column(
            "vapour_pressure",
            "Pa",
            N_("In place of humidity."),
            bounds=(0, 25_000),
            aliases=("vapor_pressure",),
        ),
        standard.WEIGHT,
        amount("feed", "g/day", N_("Eaten by one animal; needs feed_nitrogen.")),
        Column("feed_nitrogen", "%", N_("N in the feed."), bounds=(0, 20)),
        amount("manure", "g/day", N_("Of one animal.")),
        standard.GROUP,
        *standard.sides(*standard.GASES),
        standard.DATE_OF_TIME,
        standard.H2O,
        standard.H2O_OUTSIDE,
        *standard.HANDED_ON,
    ],
    [
        standard.gas(*standard.GASES),
        *standard.PROVENANCE,
        standard.HOUSING,
        standard.ONLY,
        Option("animals", N_("Head present"), N_("Where the file has none."), bounds=POSITIVE),
        *standard.AIR_OPTIONS,
        Option("damper", N_("Damper's k"), N_("In cfm at one inch of water."), bounds=POSITIVE),
        Option(
            "molar_mass",
            N_("Molar mass"),
            N_("To repeat a study that rounds it."),
            unit="g/mol",
            bounds=(1, 100),
        ),
        standard.LEAVE_OUT,
        standard.UNUSABLE,
        *standard.ANSWERS,
        *standard.FILE_OPTIONS,
    ],
    {"gas": "NH3", "animal": "layers", "study": "Made-up example"},
)

ACCUMULATION = Kind(
    "accumulation",
    N_("Manure on belts"),
    N_("How NH₃ grows while manure lies, and its mean for each interval between removals."),
    "mendes2012",
    "accumulation",
    N_(
        "Rate = scale × exp(growth × days of accumulation + ageing × weeks over the mean age) is "
        "fitted to each group by least squares. An interval's mean is that of its days: as "
        "measured, or from the curve where a day was not."
    ),
    [
        replace(standard.AGE, unit="week", required=False),
        Column(
            "accumulation", "day", N_("Since the belt was cleared."), required=True, bounds=(0, 60)
        ),
        Column("rate", "mg/day", N_("NH₃ of one bird."), "gas", required=True),
        standard.GROUP,
        Column("batch", "", N_("The run or chamber whose days belong together."), "text"),
    ],
    [
        Option(
            "interval",
            N_("Days between removals"),
            N_("For the factor; else the longest measured."),
            "whole",
            bounds=(1, 60),
        ),
        *standard.PROVENANCE,
        standard.HOUSING,
        standard.ONLY,
        *standard.ANSWERS,
        *standard.FILE_OPTIONS,
    ],
    {"interval": "3", "animal": "layers", "study": "Mendes et al. 2012"},
)

VENTILATION = Kind(
    "ventilation",
    N_("Ventilation from CO₂"),
    N_("The airflow of a house without fans, from the CO₂ that its animals give off."),
    "estelles2011",
    "ventilation",
    N_(
        "Ventilation is the CO₂ of an animal over the rise in CO₂. Rabbits' CO₂ follows weight "
        "and the hour, and includes manure. That of birds and pigs is a daily mean, from "
        "their heat."
    ),
    [
        Column("inside", "mg/m3", N_("CO₂ in the house."), "gas", True, aliases=("co2_inside",)),
        Column("outside", "mg/m3", N_("CO₂ outside."), "gas", True, aliases=("co2_outside",)),
        replace(standard.WEIGHT, required=True, bounds=(0, 150)),
        Column(
            "time",
            "",
            N_("Date and local time, or the hour of the day as time [h]."),
            "clock",
            aliases=standard.TIME_ALIASES,
        ),
        amount(
            "airflow", "m3/h", N_("By the fans: of the house if animals is given, else of one.")
        ),
        standard.ANIMALS,
        *standard.AIR,
        standard.GROUP,
        *standard.sides("CH4", "N2O", "NH3"),
        standard.DATE_OF_TIME,
        standard.H2O,
        standard.H2O_OUTSIDE,
    ],
    [
        Option(
            "animal",
            N_("Animal"),
            N_("Whose CO₂ it is."),
            required=True,
            choices={
                "rabbits": N_("Fattening rabbits"),
                "broilers": N_("Broilers"),
                "turkeys": N_("Turkeys"),
                "layers": N_("Laying hens"),
                "pigs": N_("Fattening pigs"),
            },
        ),
        Option(
            "feed_level",
            N_("Pigs' feed level"),
            N_("Feed energy over maintenance; else by weight."),
            bounds=(1, 6),
        ),
        *standard.AIR_OPTIONS,
        standard.LEAVE_OUT,
        standard.UNUSABLE,
        *standard.ANSWERS,
        *standard.FILE_OPTIONS,
    ],
    {"animal": "rabbits"},
    feeds="barn",
)

_SERIES = Column(
    "series",
    "",
    N_("The name of one closure."),
    "text",
    True,
    aliases=("closure", "chamber", "collar", "ring"),
)
_SIZE = {
    N_("Volume"): Column("volume", "L", N_("Of the chamber.")),
    N_("Area covered"): Column("area", "m2", N_("Of the soil under it.")),
    N_("Height"): Column("height", "m", N_("In place of volume and area.")),
}
# A logger's own latitude is of no use to a map, and no fault here.
_PLACE = [replace(column, aliases=column.aliases[:1]) for column in standard.PLACE]
_LENGTH = size(
    "length", "s", N_("From closing to the last reading that counts."), aliases=("duration",)
)
_DEAD_BAND = amount(
    "dead_band",
    "s",
    N_("After closing, while the air mixes. It is not fitted."),
    aliases=("deadband",),
)
_OF_A_CLOSURE = (
    *(*_SIZE.values(), *standard.AIR, standard.DATE, *_PLACE, *standard.SOIL),
    *(standard.GROUP, standard.PLOT, _DEAD_BAND),
)
_CLOSURES = (
    _SERIES,
    Column("start", "", N_("When it was closed."), "time", True, aliases=("start_time",)),
    Column("end", "", N_("When it was opened."), "time", aliases=("end_time",)),
    _LENGTH,
    *_OF_A_CLOSURE,
)

CHAMBER = Kind(
    "chamber",
    N_("Static chambers"),
    N_("The flux from the soil in each closure, from the rise in concentration."),
    "meda2011",
    "chamber",
    N_(
        "Each closure is fitted by a line, a robust line and the HMR curve. With a detection "
        "limit, HMR is chosen if its curvature κ is under linear flux / limit / closure time, "
        "else the robust line. Without one, HMR is chosen if an F test at 5 % prefers it to the "
        "line."
    ),
    [
        replace(
            _SERIES, required=False, help=N_("The name of one closure, unless they are in a file.")
        ),
        Column(
            "time",
            "min",
            N_("Since closing, or the date and time."),
            "time",
            True,
            aliases=standard.TIME_ALIASES,
        ),
        Column("concentration", "ppm", N_("Or by mass, such as mg N2O-N/m3."), "gas"),
        *_OF_A_CLOSURE,
        standard.H2O,
        standard.HUMIDITY,
        Column(
            "repeat",
            "",
            N_("Tells closures of one name apart."),
            "text",
            aliases=("rep", "replicate"),
        ),
        *(
            Column(
                gas.lower(),
                "ppm",
                N_("In place of concentration."),
                "gas",
                aliases=(f"{gas.lower()}_dry",),
                extra=True,
            )
            for gas in standard.GASES
        ),
    ],
    [
        standard.gas(*standard.GASES, required=False),
        Option(
            "closures",
            N_("Closures"),
            N_("Cuts a continuous log: a row for each closure."),
            columns=_CLOSURES,
        ),
        _LENGTH.as_option(N_("Length of a closure")),
        _DEAD_BAND.as_option(N_("Dead band")),
        *(
            column.as_option(label, N_("Where the files have none."))
            for label, column in _SIZE.items()
        ),
        Option(
            "detection_limit",
            N_("Detection limit"),
            N_("Of the flux. N₂O has a default."),
            unit="mg/m2/h",
            bounds=POSITIVE,
        ),
        *standard.AIR_OPTIONS,
        Option(
            "steps",
            N_("Steps and bubbles"),
            N_("They are stated beside the flux unless you count them."),
            choices={"apart": N_("Keep them apart"), "count": N_("Count them")},
        ),
        replace(standard.LEAVE_OUT, label=N_("Closures to leave out"), help=N_("By name.")),
        *standard.ANSWERS,
        *standard.FILE_OPTIONS,
    ],
    {"gas": "N2O"},
    feeds="map",
)

_POINT = [replace(column, required=True) for column in standard.PLACE]

MAP = Kind(
    "map",
    N_("A map of the plot"),
    N_("The mean of a plot, and a heat map, from values at a few points."),
    "meda2011",
    "mapping",
    N_(
        "Each date is interpolated by ordinary kriging and by linear radial basis functions. The "
        "plot's mean is the mean of both, and its interval is from the kriging variance of the "
        "plot."
    ),
    [
        *_POINT,
        Column("value", "mg/m2/h", N_("In any unit."), "gas", True, aliases=("flux",)),
        standard.DATE,
        *standard.SOIL,
        standard.GROUP,
        standard.PLOT,
        *standard.HANDED_ON,
    ],
    [
        Option(
            "width",
            N_("Plot's width"),
            N_("From x = 0; else the span of the points."),
            unit="m",
            bounds=POSITIVE,
        ),
        Option("length", N_("Plot's length"), N_("From y = 0."), unit="m", bounds=POSITIVE),
        Option(
            "cell",
            N_("Side of a cell"),
            N_("Else a fiftieth of the longer side."),
            unit="m",
            bounds=POSITIVE,
        ),
        Option(
            "at",
            N_("Points to estimate"),
            N_("A file with x and y, in place of a grid."),
            columns=_POINT,
        ),
        Option(
            "variogram",
            N_("Variogram"),
            N_("Its shape."),
            choices={
                "spherical": N_("Spherical"),
                "exponential": N_("Exponential"),
                "gaussian": N_("Gaussian"),
            },
            default="spherical",
        ),
        Option("nugget", N_("Nugget"), N_("Else fitted."), bounds=NOT_NEGATIVE),
        Option(
            "partial_sill",
            N_("Partial sill"),
            N_("The sill less the nugget; else fitted."),
            bounds=NOT_NEGATIVE,
        ),
        Option(
            "range",
            N_("Range of the variogram"),
            N_("As gstat defines it; else fitted."),
            unit="m",
            bounds=POSITIVE,
        ),
        standard.ONLY,
        standard.LEAVE_OUT,
        standard.UNUSABLE,
        *standard.ANSWERS,
        *standard.FILE_OPTIONS,
    ],
    {"width": "50", "length": "47"},
    feeds="season",
)

_DAY = replace(standard.DATE, required=True)
_WATER = [
    amount(name, "mm", N_("In the row's time step."), aliases=aliases)
    for name, aliases in {
        "rain": ("precipitation",),
        "evapotranspiration": ("evaporation",),
        "interception": (),
        "drainage": (),
    }.items()
]

SEASON = Kind(
    "season",
    N_("A season's total"),
    N_("The total of a period, and the emission factor of a run, from fluxes on some of its days."),
    "meda2011",
    "season",
    N_(
        "Each group and plot has its own total, and its fluxes of one date are averaged. The days "
        "between are filled by the mean, by straight lines, or by the study's response to soil "
        "temperature and water. Both end days count. A control gives the background."
    ),
    [_DAY, standard.FLUX, *standard.SOIL, standard.GROUP, standard.PLOT, *standard.HANDED_ON],
    [
        standard.gas("N2O", "CH4", "CO2", required=False),
        Option("from", N_("First day"), N_("Else the first sampled."), "date"),
        Option("to", N_("Last day"), N_("Else the last sampled."), "date"),
        Option(
            "fill",
            N_("Days between"),
            N_("How they are filled."),
            choices={
                "linear": N_("Straight lines"),
                "mean": N_("The mean"),
                "model": N_("The soil model"),
            },
            default="linear",
        ),
        Option(
            "n_input",
            N_("N input"),
            N_("In the period; gives the N₂O factor."),
            unit="kg N/ha",
            bounds=POSITIVE,
        ),
        Option(
            "background",
            N_("Background"),
            N_("In the period, without animals."),
            unit="kg N2O-N/ha",
        ),
        Option(
            "control",
            N_("Control"),
            N_('The group that gives the background; else one named "control".'),
            "text",
        ),
        standard.ONLY,
        *standard.PROVENANCE,
        Option(
            "drivers",
            N_("Soil and weather"),
            N_("A daily series for the model."),
            columns=[_DAY, *standard.SOIL, *_WATER],
        ),
        Option(
            "porosity",
            N_("Porosity"),
            N_("Of the topsoil, to work out wfps from rain."),
            unit="%",
            bounds=(5, 100),
        ),
        Option(
            "exclude",
            N_("Dates left out of the model"),
            N_("Separated by commas. They still count in the total."),
            "dates",
        ),
        Option(
            "bell",
            N_("N₂O response to water"),
            N_("The bell of equation 6."),
            choices={"published": N_("As published"), "fitted": N_("Fitted")},
            default="published",
        ),
        standard.LEAVE_OUT,
        standard.UNUSABLE,
        *standard.ANSWERS,
        *standard.FILE_OPTIONS,
    ],
    {
        "gas": "N2O",
        "from": "2010-01-01",
        "to": "2010-12-31",
        "n_input": "344",
        "exclude": "2009-12-11,2010-09-27",
        "animal": "broilers",
        "study": "Meda et al. 2011",
    },
    feeds="budget",
)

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
        amount("soil_intake", "g/day", N_("Dry matter per bird.")),
        amount("plants_intake", "g/day", N_("Dry matter per bird.")),
        amount("fauna_intake", "g/day", N_("Fresh matter per bird.")),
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

KINDS = {
    kind.name: kind
    for kind in (LIFE_CYCLE, BARN, ACCUMULATION, VENTILATION, CHAMBER, MAP, SEASON, BUDGET)
}
