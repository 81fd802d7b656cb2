"""Words and numbers for people, in the language of whoever asked."""

import re
from collections.abc import Callable
from contextvars import ContextVar
from decimal import Decimal
from functools import lru_cache, wraps
from numbers import Real
from typing import Any, NamedTuple, ParamSpec, TypeVar

from factors.language.catalogue import ENGLISH, Language

_P = ParamSpec("_P")
_T = TypeVar("_T")

# Of this request or call. Threads that it starts speak English.
SPOKEN: ContextVar[Language] = ContextVar("language", default=ENGLISH)
# This place stays open until notes of one text are merged, and their subjects are listed in it.
SUBJECTS = "{subjects}"
_FIGURE = re.compile(r"(?<![A-Za-z\d])\d+(?:\.\d+)?")
_DATE = re.compile(r"\b(\d{4})-(\d\d)-(\d\d)(?:T(?=\d\d:)|\b)")


def _(message: str, /, **places: object) -> str:
    """A whole sentence or label, with its named places filled."""
    text = SPOKEN.get().messages.get(message, message)
    return _filled(text, places) if places else text


def ngettext(one: str, several: str, count: int, /, **places: object) -> str:
    """As `_`, in the form that fits a number. `{count}` is a place."""
    return _filled(SPOKEN.get().plural(one, several, count), {"count": count, **places})


def N_(message: str) -> str:  # noqa: N802 - gettext's own name for it
    """Marks a text that is declared before any language is known. `_` takes it where it is used."""
    return message


def titled(name: str, value: str) -> str:
    """`name: value`. Some languages set a space before the colon."""
    return _("{name}: {value}", name=name, value=value)


def numeral(value: float, style: str) -> str:
    """`format`, with the language's marks. Style `g` has an exponent only past a dozen digits."""
    text = format(value, style)
    if style.endswith("g") and "e" in text and 1e-12 <= abs(value) < 1e12:
        text = format(Decimal(text), ",f" if "," in style else "f")
    return text.translate(SPOKEN.get().marks)


def with_local_dates(text: str) -> str:
    """A text with its ISO dates as the language writes them."""

    def local(date: re.Match[str]) -> str:
        # Translators: the order and the marks of a date.
        words = _("{year}-{month}-{day}", year=date[1], month=date[2], day=date[3])
        return words + " " * date[0].endswith("T")

    return text if SPOKEN.get() is ENGLISH else _DATE.sub(local, text)


def without_figures(text: str) -> tuple[str, dict[str, str]]:
    """`{a} to {b} %` and its figures: one message for the many such texts of the database."""
    figures: dict[str, str] = {}

    def place(figure: re.Match[str]) -> str:
        figures[name := chr(ord("a") + len(figures))] = figure[0]
        return f"{{{name}}}"

    return _FIGURE.sub(place, text), figures


def around_figures(text: str) -> str:
    """Such a text in the language."""
    language = SPOKEN.get()
    if language is ENGLISH:
        return text
    message, figures = without_figures(text)
    return _(message, **{name: each.translate(language.marks) for name, each in figures.items()})


def cached_by_language(most: int) -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    """`lru_cache`, for what holds words."""

    def decorate(function: Callable[_P, _T]) -> Callable[_P, _T]:
        @lru_cache(most)
        def kept(_language: Language, *args: Any, **named: Any) -> _T:
            return function(*args, **named)

        return wraps(function)(lambda *args, **named: kept(SPOKEN.get(), *args, **named))

    return decorate


class _Figure(NamedTuple):
    value: Any

    def __format__(self, style: str) -> str:
        return numeral(self.value, style)


def _filled(text: str, places: dict[str, object]) -> str:
    language, places = SPOKEN.get(), {"subjects": SUBJECTS, **places}
    if language is ENGLISH and "g}" not in text:  # Only that style differs from Python's own.
        return text.format_map(places)
    figures = {name: _Figure(each) for name, each in places.items() if isinstance(each, Real)}
    return language.filled(text, places | figures)
