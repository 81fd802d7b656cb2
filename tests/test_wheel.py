"""The wheel must work away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

PROBE = """
import inventory, os
assert inventory.__file__.startswith(os.environ["PYTHONPATH"])
client = inventory.create_app().test_client()
for page in ("/", "/results/example", "/static/site.css", "/examples/template.csv", "/docs"):
    assert client.get(page).status_code == 200, page
for lang, words in ("fr", "Poules pondeuses"), ("es", "Gallinas ponedoras"):
    assert words in client.get(f"/results/example?lang={lang}").text, lang
examples = os.path.join(os.path.dirname(inventory.__file__), "examples")
rows = [{"country": "IRL", "year": 2022, "category": "sheep", "population": 1, "area": "A"}]
assert inventory.calculate(os.path.join(examples, "farm.json"))["farm"]["measures"]
assert inventory.calculate_farms(rows)["farms"]
assert inventory.project(rows, {"to": 2030})["baseline"]["totals"][-1]["projected"]
print(client.get("/results/example?format=pdf").data[:5])
"""


def test_the_wheel_serves_pages_and_writes_a_pdf(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=Path(__file__).parents[1], check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    shown = subprocess.check_output([sys.executable, "-c", PROBE], cwd=tmp_path, env=environment)
    assert shown.strip() == b"b'%PDF-'"
