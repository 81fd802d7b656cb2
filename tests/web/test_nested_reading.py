"""JSON that Python can parse may yet be too deep for it to write."""

import pytest

from inventory import InputError
from inventory.request.json_request import reading_in


def test_a_reading_that_is_nested_too_deeply_is_refused():
    nested = []
    for _depth in range(100_000):
        nested = [nested]
    with pytest.raises(InputError, match="no saved reading"):
        reading_in({"format": 1, "labels": nested})
