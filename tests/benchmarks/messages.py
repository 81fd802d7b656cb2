"""Pages whose cost must follow neither their language nor the lines that they do not show."""

import io

from inventory import create_app, examples
from tests.benchmarks.measuring import calls, python
from tests.benchmarks.registers import write_register

_ONE_PAGE = """
import inventory
app = inventory.create_app({folder!r})
assert app.test_client().get({address!r}).status_code == 200
"""


def _client(folder):
    app = create_app(folder)
    app.config.update(PERSONAL=True, WTF_CSRF_ENABLED=False)
    return app.test_client()


def french_page(folder):
    """A saved farm's page in French, warm | In English"""
    client, farm = _client(folder), (examples.FOLDER / "farm.json").read_bytes()
    item = client.post("/api/v1/inventories?name=Farm&uncertainty=approach1", data=farm).json["id"]

    def page(lang):
        address = f"/saved/inventories/{item}?lang={lang}"
        assert f'<html lang="{lang}">' in client.get(address).text
        return calls(lambda: client.get(address), 3)

    return page("fr"), page("en"), 15


def page_by_area(folder):
    """The result page of 50,000 herds by area | The same, not by area"""
    file = io.BytesIO(write_register(folder / "areas.csv", 50_000).read_bytes())
    preview = _client(folder).post("/upload", data={"file": (file, "herds.csv")}).location
    address = preview.partition("?")[0].replace("/uploads/", "/results/") + "?accept=herd_size"
    return [
        python(_ONE_PAGE.format(folder=str(folder), address=address + grouping))
        for grouping in ("&group_by=area", "")
    ]
