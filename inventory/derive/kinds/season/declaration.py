"""What `derive season` takes."""

from dataclasses import replace

from factors.language import N_
from inventory.derive import standard_inputs as standard
from inventory.derive.declaration import POSITIVE, Kind, Option, amount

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
            N_("Parted by commas. They still count in the total."),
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
