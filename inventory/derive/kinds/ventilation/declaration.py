"""What `derive ventilation` takes."""

from dataclasses import replace

from factors.language import N_
from inventory.derive import standard_inputs as standard
from inventory.derive.declaration import Column, Kind, Option, amount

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
