"""What `derive map` takes."""

from dataclasses import replace

from factors.language import N_
from inventory.derive import standard_inputs as standard
from inventory.derive.declaration import NOT_NEGATIVE, POSITIVE, Column, Kind, Option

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
