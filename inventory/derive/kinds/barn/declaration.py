"""What `derive barn` takes."""

from dataclasses import replace

from factors.language import N_
from inventory.derive import standard_inputs as standard
from inventory.derive.declaration import POSITIVE, Column, Kind, Option, amount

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
