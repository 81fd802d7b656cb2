"""A step leads on only to one that can take its rows, and a file's faults come all at once."""

import pytest

from inventory.derive.derivation import derive
from inventory.derive.kinds import KINDS
from inventory.problems import InputError
from inventory.reports.derivation_files import example, render

POINTS = ("0,0,1", "10,0,2", "0,10,3", "10,10,5", "5,5,2")
LOG = "time,concentration [ppm]\n" + "".join(
    f"2025-06-03 10:{minute:02}:00,{400 + minute}\n" for minute in range(60)
)


def test_the_maps_example_leads_to_a_season():
    mapped = derive(KINDS["map"], example(KINDS["map"]), KINDS["map"].example)
    assert not mapped.why_no_next_step()
    assert derive(mapped.next_kind(), render(mapped, "csv"), {}).finding.row_count > 1


@pytest.mark.parametrize(
    ("header", "day", "reason"),
    [
        ("x [m],y [m],value [mg/m2/h]", "", 'add the column "date"'),
        ("date,x [m],y [m],value [g/kg]", "2024-03-01,", "needs fluxes"),
    ],
)
def test_a_map_that_can_make_no_season_says_why(header, day, reason):
    data = "\n".join([header, *(day + point for point in POINTS)]).encode()
    assert reason in derive(KINDS["map"], data, {}).why_no_next_step()


@pytest.mark.parametrize("start", ["", "soon"])
def test_all_faults_of_the_closures_come_at_once(start):
    closures = (
        "series,start,end\n"
        "A,2025-06-03 10:00:00,2025-06-03 10:05:00\n"
        ",2025-06-03 10:10:00,2025-06-03 10:15:00\n"
        f"C,{start},2025-06-03 10:25:00\n"
        "D,2025-06-03 10:35:00,2025-06-03 10:30:00\n"
    )
    options = {"closures": closures.encode(), "gas": "CO2", "height": 0.2, "temperature": 15}
    with pytest.raises(InputError) as caught:
        derive(KINDS["chamber"], LOG.encode(), options)
    places = [(each.row, each.column) for each in caught.value.problems]
    assert places == [(3, "closures series"), (4, "closures start"), (5, "closures end")]
