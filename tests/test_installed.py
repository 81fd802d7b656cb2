"""Under .ci/wheel, the code that the tests import is the wheel's and not the checkout's."""

import os
import sys
from pathlib import Path

import pytest

import factors
import inventory


@pytest.mark.skipif("BARNLEDGER_TESTING_WHEEL" not in os.environ, reason="only under .ci/wheel")
def test_the_installed_packages_are_tested():
    assert all(Path(each.__file__).is_relative_to(sys.prefix) for each in (inventory, factors))
