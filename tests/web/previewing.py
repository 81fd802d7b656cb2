"""A preview's form and links, used as a browser would."""

import html
import io
import re
from urllib.parse import urlencode


def uploaded(client, data, query=""):
    address = client.post("/upload", data={"file": (io.BytesIO(data), "herds.csv")}).location
    return client.get(address, query_string=query)


def words(page):
    """The text of a page."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.text)).split())


def link(page, text):
    return html.unescape(re.search(rf'href="([^"#]*)[^>]*>{text}</a>', page.text)[1])


def answered(client, page, *choices, fields=()):
    """The page that follows, with some radio buttons chosen by their words, and other fields."""
    action, form = re.search(r'<form action="([^"]*)">(.*?)</form>', page.text, re.S).groups()
    sent = re.findall(r'type="hidden" name="([^"]*)" value="([^"]*)"', form)
    radios = re.findall(r'type="radio" name="([^"]*)" value="([^"]*)"><span>([^<]*)', form)
    sent += [
        next(each[:2] for each in radios if text in html.unescape(each[2])) for text in choices
    ]
    query = [*((name, html.unescape(value)) for name, value in sent), *fields]
    return client.get(f"{action}?{urlencode(query)}", follow_redirects=True)
