"""Sends the farm form as a browser would, from the HTML of its page."""

from html.parser import HTMLParser


class Form(HTMLParser):
    """The fields that would be sent, the buttons' actions by their words, and the hints."""

    def __init__(self, page):
        super().__init__()
        self.fields, self.buttons, self.hints = {}, {}, {}
        self._select = self._text = None
        self.feed(page.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, value = given.get("name"), given.get("value") or ""
        if tag == "input" and given.get("type") != "file" and name:
            if given.get("type") != "checkbox" or "checked" in given:
                self.fields[name] = value
        elif tag == "select":
            self._select = name
        elif tag == "option" and ("selected" in given or self._select not in self.fields):
            self.fields[self._select] = value
            if "value" not in given:
                self._text = lambda text: self.fields.update({self._select: text})
        elif tag == "textarea":
            self._text = lambda text: self.fields.update({name: text})
        elif tag == "button":
            self._text = lambda text: self.buttons.update({text: value})
        elif given.get("class") == "hint":
            self._text = lambda text: self.hints.update({given["id"].removesuffix("-hint"): text})

    def handle_data(self, text):
        if self._text:
            self._text(text)

    def handle_endtag(self, tag):
        self._text = None


def submit(client, page, button="Calculate", **typed):
    """The page after typing into some fields, and pressing the button that starts so."""
    form = Form(page)
    action = next(value for words, value in form.buttons.items() if words.startswith(button))
    return client.post(
        "/farm", data=form.fields | typed | {"action": action}, follow_redirects=True
    )
