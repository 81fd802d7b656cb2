"""Pages whose cost must follow neither their language nor the lines that they do not show."""

from inventory import create_app, examples
from tests.benchmarks.measuring import calls, python
from tests.benchmarks.registers import write_register

# An upload belongs to whoever sent it, so each process sends its own.
_ONE_PAGE = """
import inventory
app = inventory.create_app({folder!r})
app.config.update(PERSONAL=True, WTF_CSRF_ENABLED=False)
client = app.test_client()
preview = client.post("/upload", data={{"file": open({file!r}, "rb")}}).location
address = preview.partition("?")[0].replace("/uploads/", "/results/")
assert client.get(address + "?accept=herd_size{grouping}").status_code == 200
"""


def french_page(folder):
    """A saved farm's page in French, warm | In English"""
    app = create_app(folder)
    app.config["PERSONAL"] = True
    client, farm = app.test_client(), (examples.FOLDER / "farm.json").read_bytes()
    item = client.post("/api/v1/inventories?name=Farm&uncertainty=approach1", data=farm).json["id"]

    def page(lang):
        address = f"/saved/inventories/{item}?lang={lang}"
        assert f'<html lang="{lang}">' in client.get(address).text
        return calls(lambda: client.get(address), 3)

    return page("fr"), page("en"), 15


def page_by_area(folder):
    """The result page of 50,000 herds by area | The same, not by area"""
    file = write_register(folder / "areas.csv", 50_000)
    return [
        python(_ONE_PAGE.format(folder=str(folder), file=str(file), grouping=grouping))
        for grouping in ("&group_by=area", "")
    ]
