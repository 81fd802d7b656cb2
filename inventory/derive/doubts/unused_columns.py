"""Says how a file was read, and names each of its columns that had no part in the result."""

from factors.language import _
from inventory.derive.files.layout import split_header
from inventory.derive.measurements import Measurements
from inventory.notes import listed
from inventory.problems import quoted

# An earlier step's rows have these for the reader, and no later step needs them.
_WORKINGS = {
    *("series", "repeat", "start", "method", "low", "high", "flux_se", "readings", "kappa"),
    *("linear_flux", "linear_se", "linear_p", "robust_flux", "hmr_flux", "hmr_se", "step_flux"),
    *("x", "y", "value", "variance", "radial", "date", "measured", "soil_temperature", "wfps"),
    *("expected_error", "co2_rise", "fans"),
    *(
        f"{gas}_{part}"
        for gas in ("co2", "ch4", "n2o", "nh3")
        for part in ("inside", "outside", "emission")
    ),
}


def report_columns(table: Measurements, handed_on: bool) -> None:
    """After the calculation, which shows what was used."""
    idle = [name for name in table.headers if name in table.numbers and name not in table.used]
    if table.instrument:
        read = [
            _("{column} from {header}", column=name, header=quoted(header))
            + (f" ({table.units[name]})" if table.declared[name].holds in ("gas", "number") else "")
            for name, header in table.headers.items()
            if name not in idle
        ]
        words = _(
            "The file is read as {instrument}: {columns}.",
            instrument=table.instrument,
            columns=listed(read),
        )
        table.tell("instrument", words)
    for header in [*(each.header for each in table.spare), *map(table.headers.get, idle)]:
        if not (handed_on and split_header(header)[0] in _WORKINGS):
            table.tell("unused_column", _("Not used: {subjects}."), quoted(header))
