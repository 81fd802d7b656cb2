"""What an analyser says of its own readings: their status, its thermometer and its clock."""

import numpy as np

from factors.language import N_, _
from inventory.derive.files.instruments import Instrument
from inventory.derive.files.layout import Layout
from inventory.derive.files.times import place_on_utc
from inventory.derive.measurements import Measurements
from inventory.notes import listed
from inventory.problems import quoted
from inventory.questions import choice
from inventory.tables.cells import text
from inventory.tables.labels import Mask


def heed(table: Measurements, layout: Layout, instrument: Instrument) -> None:
    """Leave out the readings that it flags, and put its times on UTC if it gives the means."""
    table.instrument = instrument.name
    if instrument.epoch in filter(None, layout.headers):
        place_on_utc(table, layout.numbers(instrument.epoch))
    _leave_out_flagged(table, layout, instrument)
    header, *usual = instrument.thermometer
    if [table.headers.get("temperature")] == usual:
        other = _differing(layout, header, *usual)
        if other.any():
            source = text(layout.cells(header)[int(other.argmax())])
            doubt = _(
                "The analyser took the chamber's temperature from {source}, not from {header}.",
                source=quoted(source),
                header=quoted(usual[0]),
            )
            words = _("Use {header}", header=quoted(source))
            ways = [choice(words, "column", source, "temperature [°C]")]
            as_typed = _("Use {header}", header=quoted(usual[0]))
            table.ask("thermometer", doubt, as_typed, ways=ways if source in layout.headers else [])


def _differing(layout: Layout, header: str, value: str) -> Mask:
    """The rows that have another value under a header. A blank says nothing."""
    return ~(layout.rows_with([header, value]) | layout.rows_with([header, ""]))


def _leave_out_flagged(table: Measurements, layout: Layout, instrument: Instrument) -> None:
    raised = {
        _("{header} is not {value}", header=header, value=value): rows
        for header, value in instrument.sound
        if (rows := _differing(layout, header, value)).any()
    }
    if not raised:
        return
    flagged, status = np.logical_or.reduce(list(raised.values())), listed(list(raised))
    if flagged.all():
        doubt = _("The analyser flags every reading: {status}.", status=status)
        table.ask("instrument_status", doubt, _("The readings are sound"))
        return
    gases = [name for name in table.numbers if table.declared[name].holds == "gas"]
    table.discard(flagged, *gases, *{"h2o"} & table.numbers.keys())
    words = N_("Left out because the analyser flags them ({status}): {rows}.")
    table.warn_of(flagged, "instrument_status", words, status=status)
