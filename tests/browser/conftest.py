import os
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from inventory import create_app

QUIET = [
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# The server shares its processors with the other tests, and may be slow to answer.
expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def browser():
    path = (
        os.environ.get("BARNLEDGER_CHROMIUM")
        or shutil.which("chromium")
        or shutil.which("chromium-browser")
    )
    if not path:
        pytest.skip("Chromium is not on the PATH, and BARNLEDGER_CHROMIUM does not name it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def site(tmp_path):
    server = make_server("127.0.0.1", 0, create_app(tmp_path / "served"), threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    yield f"http://127.0.0.1:{server.port}"
    server.shutdown()


@pytest.fixture
def open_page(browser, site):
    """Opens a phone-sized page. A script error or a breach of the page's policy fails the test."""
    contexts, complaints = [], []

    def opened(path, **options):
        context = browser.new_context(
            base_url=site, viewport={"width": 360, "height": 740}, **options
        )
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", complaints.append)
        page.on(
            "console", lambda said: "Content Security" in said.text and complaints.append(said.text)
        )
        page.goto(path)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert complaints == []
