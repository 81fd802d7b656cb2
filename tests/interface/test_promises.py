import copy
import json

import pytest

from inventory.cli import main
from tests.interface.promises import RELEASED, Interface, todays_document

PROMISED = json.loads(RELEASED.read_text())


def test_nothing_that_was_released_is_removed_or_narrowed():
    assert Interface(todays_document()).breaks(PROMISED) == []


def test_all_of_todays_interface_is_on_record():
    unrecorded = Interface(todays_document()).offers - set(PROMISED["offers"])
    assert not unrecorded, "If it is to be kept, run: python -m tests.interface.promises"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda document, _: document["paths"].pop("/api/v1/gwp-sets"),
            "gone: GET /api/v1/gwp-sets",
        ),
        (lambda _, schemas: schemas["Line"]["properties"].pop("code"), "gone: given Line < code"),
        (lambda _, schemas: schemas["Calculation"]["required"].append("gwp"), "new demand"),
        (
            lambda _, schemas: schemas["Calculation"]["properties"]["gwp"].update(enum=["AR5"]),
            "new demand",
        ),
        (
            lambda _, schemas: schemas["Row"]["properties"]["population"].update(maximum=9),
            "narrower",
        ),
    ],
)
def test_a_narrowing_is_noticed(change, words):
    document = todays_document()
    change(document, document["components"]["schemas"])
    assert any(line.startswith(words) for line in Interface(document).breaks(PROMISED))


def test_a_lost_flag_is_noticed():
    command = copy.deepcopy(main)
    run = command.commands["run"]
    run.params = [each for each in run.params if each.name != "seed"]
    assert Interface(todays_document(), command).breaks(PROMISED) == ["gone: barnledger run --seed"]
