"""What `derive chamber` takes."""

from dataclasses import replace

from factors.language import N_
from inventory.derive import standard_inputs as standard
from inventory.derive.declaration import POSITIVE, Column, Kind, Option, amount, size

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
