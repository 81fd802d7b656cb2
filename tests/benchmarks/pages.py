"""Pages whose cost must follow neither their language nor what they do not show."""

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


def full_workspace(folder):
    """A saved farm's page, warm, in a workspace of 2,000 saved farms | In one of two"""
    farm = (examples.FOLDER / "farm.json").read_bytes()

    def page(size):
        app = create_app(folder / f"workspace of {size}")
        app.config.update(PERSONAL=True, WTF_CSRF_ENABLED=False)
        client = app.test_client()
        item = client.post("/api/v1/inventories?name=Farm", data=farm).json["id"]
        for n in range(1, size):
            copy = client.post(f"/api/v1/inventories/{item}/copies", json={"name": f"Farm {n}"})
            assert copy.status_code == 201
        address = f"/saved/inventories/{item}"
        assert client.get(address).status_code == 200
        return calls(lambda: client.get(address), 3)

    return page(2000), page(2)


def page_by_area(folder):
    """The result page of 50,000 herds by area | The same, not by area"""
    file = write_register(folder / "areas.csv", 50_000)
    return [
        python(_ONE_PAGE.format(folder=str(folder), file=str(file), grouping=grouping))
        for grouping in ("&group_by=area", "")
    ]
