"""Messages: English text that keeps its template and arguments, for a door to translate.

An f-string or `str.join` keeps only the English, so text for people is built with `_`, `phrase`,
`joined` and `+`.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, Self, SupportsIndex

# This place stays open until notes of one text are merged, and their subjects are listed in it.
SUBJECTS = "{subjects}"
_FIGURE = re.compile(r"(?<![A-Za-z\d])\d+(?:\.\d+)?")
_EXPONENT = re.compile(r"(?<![\w.])\d+(?:\.\d+)?e[-+]\d+")
_FLAG = re.compile(r"--set |--([a-z-]+)( (?!--))?")


class Message(str):
    """Text for people. It reads, compares and hashes as its English.

    Attributes:
        template: With named `arguments`, a key of the catalogues: for a plural, its two forms.
            With a tuple of them, a pattern without words, or the name of an edit such as `lower`.
        arguments: Messages, numbers and dates, which a door puts into words; and plain text, such
            as a user's, which stays as it is.
    """

    __slots__ = ("arguments", "template")
    template: str | tuple[str, str]
    arguments: dict[str, Any] | tuple[Any, ...]

    def __new__(
        cls,
        english: str,
        template: str | tuple[str, str],
        arguments: dict[str, Any] | tuple[Any, ...],
    ) -> Self:
        """A message whose English is already written."""
        message = str.__new__(cls, english)
        message.template, message.arguments = template, arguments
        return message

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (str.__str__(self), self.template, self.arguments)

    def __str__(self) -> str:
        return self  # So `str(error)` is still the message that the error was raised with.

    def __add__(self, other: str) -> str:
        return joined([self, other], "") if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined([other, self], "") if isinstance(other, str) else NotImplemented

    def __mul__(self, times: SupportsIndex) -> str:
        return joined([self] * times, "")

    def join(self, parts: Iterable[str], /) -> str:
        """The parts with this message between them."""
        return joined(parts, self)

    def format(self, /, **places: object) -> str:  # type: ignore[override]
        """A message that was made without its arguments, now with them."""
        return _(str.__str__(self), **places)

    def lower(self) -> str:
        """The message in lower case."""
        return edited(str.lower, self)

    def capitalize(self) -> str:
        """The message with a capital first letter."""
        return edited(str.capitalize, self)

    def strip(self, letters: str | None = None, /) -> str:
        """The message without some letters at either end."""
        return edited(str.strip, self, letters)

    def rstrip(self, letters: str | None = None, /) -> str:
        """The message without some letters at its end."""
        return edited(str.rstrip, self, letters)

    def replace(self, old: str, new: str, count: SupportsIndex = -1, /) -> str:
        """The message with `new` for a sign or an open place, which all languages write alike."""
        return edited(str.replace, self, old, new, count) if old in self else self


def _(template: str, /, **places: object) -> str:
    """A whole sentence or label, with its named places filled.

    `{option:--sheet}` needs no argument: each door names that option in its own way.
    """
    if isinstance(template, Message) and not places:
        return template
    return Message(fill(template, places), template, places)


def ngettext(one: str, several: str, count: int, /, **places: object) -> str:
    """As `_`, in the form that fits a number. `{count}` is a place."""
    places = {"count": count, **places}
    return Message(fill(one if count == 1 else several, places), (one, several), places)


def N_(template: str) -> str:  # noqa: N802 - gettext's own name for it
    """The template itself, marked for the catalogues. `_` takes it where it is used."""
    return template


def phrase(pattern: str, *parts: object) -> str:
    """Parts in a pattern that has no words to translate, such as `{} ({})`."""
    english = pattern.format(*parts)
    return Message(english, pattern, parts) if Message in map(type, parts) else english


def joined(parts: Iterable[object], separator: str = " ") -> str:
    """The parts that are not empty, with a separator between them."""
    texts = [str(part) for part in parts if part]
    if len(texts) == 1:
        return texts[0]
    if isinstance(separator, Message):
        texts, separator = [x for text in texts for x in (separator, text)][1:], ""
    return phrase(separator.join(["{}"] * len(texts)), *texts)


def edited(edit: Callable[..., str], text: str, *arguments: object) -> str:
    """A text after an edit, which a door repeats on its translation. The door must know it."""
    english = edit(text, *arguments)
    parts = (text, *arguments)
    return Message(english, edit.__name__, parts) if Message in map(type, parts) else english


def titled(name: str, value: str) -> str:
    """`name: value`. Some languages set a space before the colon."""
    return _("{name}: {value}", name=name, value=value)


def numeral(value: float, style: str) -> str:
    """A number in a style of `format`, for a door to give it the language's marks."""
    return Message(format(Number(value), style), f"{{:{style}}}", (value,))


def with_local_marks(number: str) -> str:
    """A number that is already written, for a door to give it the language's marks."""
    return Message(number, "marks", (number,))


def naming_option(text: str, flags: str) -> str:
    """A text, and after it the options that the command takes as `flags`."""
    return Message(str.__add__(text, format(_KEYS, flags)), "{}{option:{}}", (text, flags))


def as_field(key: str, label: str = "") -> str:
    """The key of a column or an option, which a page names by its field's label.

    Those of a calculation need no `label`, since the page knows theirs.
    """
    return Message(key, "field", (key, label))


def without_exponents(text: str) -> str:
    """A text with `4,100,000` for `4.1e+06`. A number that would fill a line keeps its exponent."""

    def in_full(found: re.Match[str]) -> str:
        number = Decimal(found[0])
        return format(number, ",f") if -12 <= number.adjusted() <= 20 else found[0]

    return _EXPONENT.sub(in_full, text)


def without_figures(text: str) -> tuple[str, dict[str, str]]:
    """`{a} to {b} %` and its figures: one template for the many such texts of the database."""
    figures: dict[str, str] = {}

    def place(figure: re.Match[str]) -> str:
        figures[name := chr(ord("a") + len(figures))] = figure[0]
        return f"{{{name}}}"

    return _FIGURE.sub(place, text), figures


def around_figures(text: str) -> str:
    """Such a text of the database as a message."""
    template, figures = without_figures(text)
    return Message(text, template, {name: with_local_marks(x) for name, x in figures.items()})


@dataclass(slots=True)
class Number:
    """Fills a place with a number. Style `g` is written without an exponent."""

    value: Any
    marks: Mapping[int, str] | None = None

    def __format__(self, style: str) -> str:
        text = format(self.value, style)
        if style.endswith("g") and "e" in text:
            text = without_exponents(text)
        return text.translate(self.marks) if self.marks else text


class OptionKeys:
    """Fills `{option:--scale 1000}` as a query or a call takes it: ` (scale=1000)`."""

    def __format__(self, flags: str) -> str:
        def key(flag: re.Match[str]) -> str:
            return (flag[1] or "").replace("-", "_") + ("=" if flag[2] else "")

        return f" ({_FLAG.sub(key, flags)})"


_KEYS = OptionKeys()


def fill(template: str, places: Mapping[str, object], option: object = _KEYS) -> str:
    """The text of a template. One without places is a label, and may hold braces."""
    if not places and "{option:" not in template:
        return template
    if "g}" in template:  # Only that style differs from Python's own.
        places = {name: Number(x) if isinstance(x, Real) else x for name, x in places.items()}
    return template.format_map({"subjects": SUBJECTS, "option": option, **places})
