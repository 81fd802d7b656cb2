import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from inventory import create_app
from inventory.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# What starts a browser, a server or a build, reads outside data, or sweeps many inputs.
SLOW = (
    *("browser/", "reference/", "test_wheel.py", "test_manual.py", "ledger/test_coverage.py"),
    *("ledger/test_properties.py", "store/test_durability.py", "derive/test_doors.py"),
    *("population/test_round_trip.py", "population/test_proof.py"),
    *("web/test_any_request.py", "web/test_limits.py", "web/test_schema.py"),
    *(
        "language/test_unmarked.py",
        "web/test_cut_requests.py",
        "test_one_answer.py",
        "web/test_client.py",
    ),
)
# What walks through many pages or files. `make quick` leaves it out too.
LONG = (
    *("web/test_preview.py", "web/test_pages.py", "web/test_questions.py", "web/test_text.py"),
    *(
        "store/test_saving.py",
        "store/test_pages.py",
        "store/test_sequences.py",
        "web/test_drafts.py",
        "group/test_doors.py",
        "projection/test_doors.py",
        "factors/test_calculator.py",
        "projection/test_properties.py",
        "store/test_readings.py",
        "methods/test_chain_properties.py",
    ),
    *("population/test_published.py", "ledger/test_registers.py", "ledger/test_cohorts.py"),
    *("language/test_doors.py", "language/test_messages.py", "reports/test_lettering.py"),
)


def pytest_collection_modifyitems(items):
    for item in items:
        for mark, starts in (("slow", SLOW), ("long", LONG)):
            if item.nodeid.removeprefix("tests/").startswith(starts):
                item.add_marker(mark)


@pytest.fixture(autouse=True)
def _own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("BARNLEDGER_DATA_DIR", str(tmp_path / "data"))
    for setting in ("DATABASE_URL", "REQUIRE_KEY", "BEHIND_PROXY"):
        monkeypatch.delenv(f"BARNLEDGER_{setting}", raising=False)


@pytest.fixture
def app(tmp_path):
    app = create_app(tmp_path / "data")
    app.testing = True
    app.config["WTF_CSRF_ENABLED"] = False  # test_farm.py and the browser tests leave it on.
    return app


@pytest.fixture
def client(app):
    return app.test_client()


@pytest.fixture
def command():
    return lambda *words, **options: CliRunner().invoke(
        main, [str(word) for word in words], catch_exceptions=False, **options
    )
