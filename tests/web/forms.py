"""Sends a page's forms as a browser would, from their HTML."""

from html.parser import HTMLParser
from typing import NamedTuple

from tests.web.previewing import link


class Button(NamedTuple):
    attributes: dict
    form: dict
    fields: dict


class Form(HTMLParser):
    """A page's buttons by their words, and the fields, options and hints of the farm form."""

    def __init__(self, page):
        super().__init__()
        self.buttons, self.hints, self.options = {}, {}, {}
        self._forms = {"farm": ({}, {})}
        self._form = self._select = self._text = None
        self.feed(page.text)
        self.fields = self._forms["farm"][1]

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, value = given.get("name"), given.get("value") or ""
        if tag == "form":
            self._form = self._forms.setdefault(given.get("id", len(self._forms)), ({}, {}))
            self._form[0].update(given)
        fields = self._form[1] if self._form else {}
        if tag == "input" and given.get("type") != "file" and name:
            if given.get("type") != "checkbox" or "checked" in given:
                fields[name] = value
        elif tag == "select":
            self._select = name
        elif tag == "option":
            self._text = lambda text: self._option(fields, given, text)
        elif tag == "textarea":
            self._text = lambda text: fields.update({name: text})
        elif tag == "button":
            form = self._forms[given["form"]] if "form" in given else self._form
            self._text = lambda text: self.buttons.update({text: Button(given, *form)})
        elif given.get("class") == "hint":
            self._text = lambda text: self.hints.update({given["id"].removesuffix("-hint"): text})

    def _option(self, fields, given, text):
        value = self.options.setdefault(self._select, {})[text] = given.get("value", text) or ""
        if "selected" in given or self._select not in fields:
            fields[self._select] = value

    def handle_data(self, text):
        if self._text:
            self._text(text)

    def handle_endtag(self, tag):
        self._text = None


def submit(client, page, button="Calculate", /, **typed):
    """The page after typing into some fields, and pressing the button that is or starts so."""
    buttons = Form(page).buttons
    found = buttons.get(button) or next(
        x for words, x in buttons.items() if words.startswith(button)
    )
    own, action = found.attributes, found.attributes.get("formaction") or found.form["action"]
    data = found.fields | typed | ({own["name"]: own["value"]} if "name" in own else {})
    answer = client.post(action.partition("#")[0], data=data, headers={"Referer": page.request.url})
    assert answer.status_code == 303, f"{button}: {answer.status_code}"
    return client.get(answer.location.partition("#")[0])


def follow(client, page, words):
    """The page that the link with some words leads to."""
    return client.get(link(page, words), follow_redirects=True)
