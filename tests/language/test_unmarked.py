"""In a made-up language, no page or PDF has a word or a number that is still English."""

import html
import io
import json
import re
from functools import cache

import pytest

from factors import load_catalog
from factors.vocabulary import SOURCES
from inventory import examples
from inventory.derive.kinds import KINDS
from inventory.methods.all_recipes import RECIPES
from inventory.population.columns import COLUMNS
from tests.asking import pdf_pages

pytestmark = pytest.mark.usefixtures("disguise")

_SHOWN = re.compile(r'\b(?:aria-label|title|placeholder|data-label|alt)="([^"]*)"')
_HIDDEN = re.compile(r"<(code|pre|script|textarea)\b.*?</\1>|<nav class=\"languages.*?</nav>", re.S)
# Keys and ids, flags, what is quoted from the user's file, and references to equations.
_KEYS = re.compile(
    r'\b[a-z0-9]+(?:[_.,][a-zA-Z0-9]+)*[_.,][a-z]\w*|\(--[^)]*\)|"[^"]*"|\b[0-9a-f]{12}\b|3B4\w+'
)
_EQUATIONS = re.compile(r"(IPCC|EMEP/EEA)[^()]*?(equations? [\d.]+\w?( and [\d.]+\w?)?|Tier 2)")
_SYMBOLS = "Barnledger Excel kWh MWh NOx max maximum minimum exp mol umol µmol ppm kPa feedback"
_SETTINGS = "gwp inputs ipcc flow"
_NUMBER = re.compile(r"(?<![\w.^])\d+(?:\.\d+)(?![\w.])|\d,\d{3},\d{3}|\d{4}-\d\d-\d\d")


@cache
def citations():
    texts = {text for each in SOURCES.values() for text in (each.citation, each.short)}
    texts |= {text for each in load_catalog() for text in (each.table, each.page)}
    texts = {each for each in texts if not each.isdigit()} - {""}
    ordered = sorted(texts, key=len, reverse=True)
    patterns = (r"\s*".join(map(re.escape, each.replace(" ", ""))) for each in ordered)
    return re.compile(rf"(?<!\w)(?:{'|'.join(patterns)})(?!\w)")


def english_in(text, own=""):
    """`own` are the user's words."""
    text = citations().sub(" ", _EQUATIONS.sub(" ", " ".join(text.split())))
    text = _KEYS.sub(" ", text)
    keys = {
        *COLUMNS,
        *RECIPES,
        *KINDS,
        *f"{_SYMBOLS} {_SETTINGS}".split(),
        *re.findall(r"[^\W\d]+|[\d.]+", own),
    }
    found = [*re.finditer(r"[A-Za-z][a-z]{2,}(?:-cycle)?", text), *_NUMBER.finditer(text)]
    around = {each[0]: text[max(each.start() - 25, 0) : each.end() + 15] for each in found}
    return {word: context for word, context in around.items() if word not in keys}


def left_on(answer, own=""):
    if answer.mimetype == "application/pdf":
        # The first page's footer stands for all: another may fall within a citation.
        first, *rest = pdf_pages(answer.data)
        rest = [re.sub(rf"^.{{0,200}}? {n} \D+ \d+", "", x) for n, x in enumerate(rest, 2)]
        return english_in("\n".join([first, *rest]), own)
    page = _HIDDEN.sub(" ", answer.text)
    return english_in(
        html.unescape(" ¶ ".join([re.sub("<[^>]*>", " ", page), *_SHOWN.findall(page)])), own
    )


@pytest.fixture
def client(app):
    app.config["PERSONAL"] = True
    client = app.test_client()
    client.get("/?lang=fr")
    return client


def uploaded(client, data):
    return client.post("/upload", data={"file": (io.BytesIO(data), "Х.Х")}).location


def test_the_check_sees_english(app):
    assert {"Upload", "the"} <= left_on(app.test_client().get("/upload")).keys()
    assert english_in("Ферма 1.5 кг, 2024-03-31").keys() == {"1.5", "2024-03-31"}


@pytest.mark.parametrize(
    "path",
    [
        *("/", "/upload", "/farm", "/derive", "/saved", "/nowhere", "/results/gone"),
        *("/factors?page_size=100&source=mendes2012", "/factors?source=emep&page_size=300"),
        *("/factors?page=x", "/factors/ipcc2019.ef4", "/factors/emep.straw.sheep"),
        *(f"/derive/{name}" for name in KINDS),
    ],
)
def test_a_plain_page(client, path):
    assert not left_on(client.get(path), "page")


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("wanted", ["", "pdf"])
def test_a_derivation(client, name, wanted):
    options = KINDS[name].example
    answer = client.get(f"/derive/{name}/example", query_string={**options, "format": wanted})
    own = client.get(f"/derive/{name}/example.csv").text.split("\n", 1)[1] + " ".join(
        options.values()
    )
    assert answer.status_code == 200
    assert not left_on(answer, own)


FARMS = {
    name: json.loads((examples.FOLDER / name).read_bytes()) | {"boundary": "farm_gate"}
    for name in ("farm.json", "broilers.json")
}
FARMS["mammals"] = {
    "farm": {"name": "Ферма", "plan": ["market_swine:tent", "market_swine:protein"]},
    "defaults": {"country": "ESP", "year": 2023},
    "boundary": "farm_gate",
    "rows": [
        {"category": "market_swine", "population": 2500, "manure_system": "liquid_slurry"}
        | {"techniques": "acid_scrubber:60", "feed_kg": 1_900_000, "final_weight_kg": 1150 / 10},
        {"category": "rabbits", "population": 6000, "manure_exported_pct": 12.5},
        {"category": "rabbit_does", "population": 600},
        {"category": "dairy_cattle", "population": 80, "live_weight_kg": 65.5, "milk_kg_day": 24.5}
        | {"milk_fat_pct": 4.1, "digestibility_pct": 70, "feeding": "pasture", "bedding_kg": 550},
    ],
    "inputs": [{"item": "diesel", "quantity": 1200.5, "unit": "L"}],
    "factors": [{"id": "ipcc2019.ef4", "value": 0.03, "unit": "kg N2O-N/kg N", "source": "Х"}],
}
_NAMED = ("name", "flock", "source")


def own_words(document):
    return " ".join(re.findall(rf'"(?:{"|".join(_NAMED)})": "([^"]*)"', json.dumps(document)))


@pytest.mark.parametrize("name", FARMS)
def test_a_farm_and_its_saved_result(client, name):
    data, own = json.dumps(FARMS[name]).encode(), own_words(FARMS[name])
    address = uploaded(client, data).replace("/uploads/", "/results/")
    token = address.rpartition("/")[2]
    saved = client.post(f"/saved/inventories?token={token}", data={"name": "Х"}).location
    for path in (address, saved):
        for wanted in ("", "pdf", "summary"):
            answer = client.get(path, query_string={"format": wanted})
            assert answer.status_code == 200
            assert not left_on(answer, own), (path, wanted)
    for path in (f"/farm?edit={token}", "/saved", f"{saved}/recalculation?gwp=AR4"):
        assert not left_on(client.get(path, follow_redirects=True), own), path


@pytest.mark.parametrize("query", ["", "method=ipcc2006,emep,emep_tier1&interpolate=true"])
def test_a_country(client, query):
    rows = client.get("/api/v1/statistics/KEN?from=2015&format=csv").data.splitlines()
    address = uploaded(client, b"\n".join(row for row in rows if b",2018," not in row))
    assert not left_on(client.get(address), b" ".join(rows).decode())
    for wanted in ("", "pdf"):
        answer = client.get(f"{address.replace('/uploads/', '/results/')}?{query}&format={wanted}")
        assert answer.status_code == 200
        assert not left_on(answer), wanted


@pytest.mark.parametrize(
    "file",
    [
        "Herds in Kenya (thousands)\nSpecies,2020,2021\nSheep,2100.5,..\nWombats,3,4\nBees,4,5\n",
        "Kenya\nRegion,Cattle,Dairy cows,Pigs\nNorth,120,20,30\nSouth,10,1,5\nTotal,130,21,35\n",
        "category,population,live_weight_kg,manure_system\nshep,-5,1e5,pasture:60\ngoats,x,,\n",
    ],
)
def test_a_preview_with_its_questions_and_faults(client, file):
    assert not left_on(client.get(uploaded(client, file.encode())), file)
