import os
from pathlib import Path

import pytest

_DEFAULT = Path(__file__).parents[3] / "shared/reference"
FOLDER = Path(os.environ.get("BARNLEDGER_REFERENCE_DATA", _DEFAULT))


@pytest.fixture(scope="session")
def reference():
    if not FOLDER.is_dir():
        pytest.skip("no published data here: set BARNLEDGER_REFERENCE_DATA")
    return FOLDER
