"""What `derive accumulation` takes."""

from dataclasses import replace

from factors.language import N_
from inventory.derive import standard_inputs as standard
from inventory.derive.declaration import Column, Kind, Option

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
