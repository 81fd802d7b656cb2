"""Choosing factors to download, without scripts."""

import re

from tests.web.forms import Form


def ids(page, state=""):
    return re.findall(rf'type="checkbox" name="id" value="([^"]+)"{state}', page.text)


def press(client, page, tick=(), /, **fields):
    ticked = [*ids(page, " checked"), *tick]
    return client.get("/factors", query_string=Form(page).fields | fields | {"id": ticked})


def test_ticks_outlast_pages_and_searches(client):
    first = client.get("/factors?parameter=enteric_ch4")
    second = press(client, first, ids(first)[:1], page=2)
    other = press(client, second, ids(second)[:1], q="no such words")
    rows = press(client, other, download=1).text.splitlines()[1:]
    assert {row.partition(",")[0] for row in rows} == {ids(first)[0], ids(second)[0]}


def test_shares_give_a_reason_and_no_empty_file(client):
    for path in ("/factors?download=1&", "/factors.csv?"):
        page = client.get(path + "parameter=system_share")
        assert "Nothing here can be an own factor" in page.text
        assert "Shares must add up" in page.text


def test_a_download_says_first_what_it_leaves_out(client):
    shares = client.get("/factors?parameter=system_share")
    page = press(client, shares, [ids(shares)[0], "ipcc2019.ef1"], download=1)
    assert "Shares must add up" in page.text
    assert "Download the rest: 1" in page.text
    file = client.get("/factors.csv", query_string=page.request.query_string.decode())
    assert [row.partition(",")[0] for row in file.text.splitlines()[1:]] == ["ipcc2019.ef1"]
