"""Puts messages into words at a door: in the caller's language, with options named its way."""

import gettext
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, is_dataclass, replace
from datetime import date
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING, Any, TypeVar, cast

from factors.files import read_rows
from factors.message import N_, Message, Number, OptionKeys, _, fill, joined
from factors.spelling import subscripted
from inventory.notes import enumeration
from inventory.problems import InputError, Problem, quoted

if TYPE_CHECKING:
    from inventory.ledger.result import Result
    from inventory.ledger.result.lines import Line

CATALOGUES = Path(__file__).with_name("catalogues")
CODES = ("en", *sorted(path.stem for path in CATALOGUES.glob("*.po")))
# What `factors.message.edited` may ask for. Saved results hold these names.
_EDITS: dict[str, Callable[..., str]] = {
    edit.__name__: edit
    for edit in (str.lower, str.capitalize, str.strip, str.rstrip, str.replace, subscripted)
}
# A word, its other form, and the start of the next word that calls for that.
_RESPELLINGS = {"es": [("y", "e", "h?[ií](?![aeo])"), ("o", "u", "h?[oó]")]}
# A key in our own words, unless it is quoted, a place, or part of an example such as `pasture:40`.
_KEY = re.compile(r"""(?<![{\w"`;=])[a-z]+(?:_[a-z0-9]+)+\b(?![:;=]\S)""")
# What pages call the fields of options, and the one value that has no label in the database.
_OPTION_LABELS = {
    "base_year": N_("Base year"),
    "boundary": N_("Boundary"),
    "decimal": N_("Decimal mark"),
    "encoding": N_("Encoding"),
    "factor_set": N_("Factor set"),
    "factors": N_("Own factors"),
    "farm": N_("Farm"),
    "farm_gate": N_("To the farm gate, with a footprint"),
    "file": N_("File"),
    "from": N_("First year"),
    "gwp": N_("Warming potentials"),
    "inputs": N_("Purchases"),
    "interpolate": N_("Missing years"),
    "method": N_("Method"),
    "name": N_("Name"),
    "nitrogen": N_("Nitrogen method"),
    "reading": N_("Saved reading"),
    "scale": N_("Figures are in"),
    "sheet": N_("Sheet"),
    "to": N_("Last year"),
    "uncertainty": N_("Uncertainty"),
}
_ENTRIES = {"inputs": N_("Purchase {number}"), "scenarios": N_("Scenario {number}")}
_PLAN_ENTRIES = _ENTRIES | {"growth": N_("Growth {number}"), "changes": N_("Measure {number}")}
# Sentences that tell a program which value to send, and what a page says in their place.
ON_A_PAGE = {
    N_("To prefer the studies, set the method to {methods}."): N_(
        "To prefer the studies, choose the method “Measured studies first”."
    ),
    N_(
        "These herds are far below FAO's count: {subjects}. If the figures are in thousands, give "
        "scale 1000{option:--scale 1000}."
    ): N_(
        "These herds are far below FAO's count: {subjects}. If the figures are in thousands, say "
        "so under “Figures are in”."
    ),
    N_(
        "The new file's figures are multiplied by {scale:g}. If they are in head, give scale 1."
    ): N_(
        "The new file's figures are multiplied by {scale:g}. If they are single animals, say so "
        "under “Figures are in”."
    ),
    N_("the table {title} (give scale 1 if it does count head)"): N_(
        "the table {title} (if it does count single animals, say so under “Figures are in”)"
    ),
    N_("the table {title} (set basis to produced if it counts a year's output)"): N_(
        "the table {title} (if it counts a year's output, say so under “What the number counts”)"
    ),
    N_(
        "Numbers without a basis are read as animals present on an average day. For animals sold "
        "in a year set basis to “produced”, and for a house's capacity to “places”."
    ): N_(
        "Numbers are read as animals present on an average day. For animals sold in a year, or a "
        "house's capacity, say so under “What the number counts”."
    ),
    N_(
        "{cell} could be {number:g} or {other:g}. Write it without a thousands mark, or set "
        "decimal to point or comma."
    ): N_(
        "{cell} could be {number:g} or {other:g}. Write it without a thousands mark, or choose "
        "the “Decimal mark”."
    ),
}
_SCALARS = (str, float, int, type(None))
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Language:
    """A catalogue, and how its language writes numbers and dates.

    Attributes:
        translations: By their English. A plural has a translation for each `plural_form`.
        marks: Turn an English number into this language's.
    """

    code: str
    translations: Mapping[str | tuple[str, str], Any] = field(default_factory=dict)
    plural_form: Callable[[int], int] = bool
    marks: Mapping[int, str] = field(default_factory=dict)
    write_date: Callable[[date], str] = date.isoformat

    @property
    def decimal_mark(self) -> str:
        """A point or a comma."""
        return ".".translate(self.marks)

    def translate(self, text: str) -> str:
        """The words of a message in this language, whichever the caller has."""
        return _words(text, self, KEYS) if isinstance(text, Message) else text

    def template_of(self, template: str | tuple[str, str], count: int) -> str | None:
        """The translation of a template, in the form that fits a count; None if there is none."""
        if isinstance(template, str):
            return template if self is ENGLISH else self.translations.get(template)
        if self is ENGLISH:
            return template[count != 1]
        forms = self.translations.get(template)
        return forms[self.plural_form(int(count))] if forms else None


ENGLISH = Language("en")
# Of this request or call. Threads that it starts speak English.
SPOKEN: ContextVar[Language] = ContextVar("language", default=ENGLISH)
_CHOSEN = ContextVar("language is chosen", default=False)


class Naming(OptionKeys):
    """How a door names options and columns. This one is for programs, and gives their keys."""

    def in_place_of(self, message: Message) -> str:
        """What this door says for a message: usually the message itself."""
        return message

    def wording(self, template: str, language: Language) -> str:
        """A translated template, with the keys that it spells out named for this door."""
        return template

    def text(self, text: str, language: Language) -> str:
        """A plain argument, named for this door if it is a key."""
        return text

    def field(self, key: str, label: str) -> str:
        """What this door calls a column or an option."""
        return key


class FlagNaming(Naming):
    """For a terminal: an option is its flag."""

    def __format__(self, flags: str) -> str:
        return f" ({flags})"


class FieldNaming(Naming):
    """For pages and PDFs, which name a field by its label. What the user wrote stays as it is."""

    def __format__(self, flags: str) -> str:
        return ""  # The sentence names the field already.

    def in_place_of(self, message: Message) -> str:
        """The page's own sentence, if it has one."""
        if message.template in ON_A_PAGE and isinstance(message.arguments, dict):
            return _(ON_A_PAGE[str(message.template)], **message.arguments)
        return message

    def wording(self, template: str, language: Language) -> str:
        """The template with a label in quotes for each key."""
        if "_" not in template:
            return template
        return _KEY.sub(lambda key: self.quoted_label(key[0], language), template)

    def field(self, key: str, label: str) -> str:
        """The label. Of `factors.unit` it is that of the file, before the file's own header.

        An entry of a list, as in `inputs.0.year`, is counted from 1.
        """
        part, _dot, header = key.removeprefix("defaults.").partition(".")
        if part == "plan":
            return _place_in_plan(header)
        place, _dot, name = header.partition(".")
        if part in _ENTRIES and place.isdecimal():
            name = _(_field_labels()[name]) if name in _field_labels() else name
            return joined([_(_ENTRIES[part], number=int(place) + 1), name], ", ")
        if not label and part in _field_labels() and "." not in header:
            return joined([_(_field_labels()[part]), header], ", ")
        return label or key

    def quoted_label(self, key: str, language: Language) -> str:
        """The label of a field or of a choice, in quotes; any other text as it is."""
        from factors.vocabulary import LABELS  # The command's help needs none.

        name = _field_labels().get(key) or LABELS.get(key)
        return language.translate(_("“{text}”", text=_(name))) if name else key


def _place_in_plan(path: str) -> str:
    """`Scenario 1, Measure 2` for a path in a projection's plan."""
    entries = re.findall(r"(growth|scenarios|changes)\.(\d+)", path)
    named = (_(_PLAN_ENTRIES[part], number=int(place) + 1) for part, place in entries)
    return joined(named, ", ") or (_("Target") if path.startswith("target") else _("Plan"))


@cache
def _field_labels() -> dict[str, str]:
    columns = read_rows("vocabulary/columns.csv")
    return {row["name"]: row["label"] for row in columns} | _OPTION_LABELS


KEYS, FLAGS, FIELDS = Naming(), FlagNaming(), FieldNaming()


def with_naming(text: str, naming: Naming) -> str:
    """A message that names its options and columns in one way, whichever door shows it."""
    return Message(str(_argument(text, ENGLISH, naming)), "named", (text, naming))


def translate(text: _T, naming: Naming = KEYS) -> _T:
    """A message as plain text in the caller's language. Any other value is returned as it is."""
    if not isinstance(text, Message):
        return text
    language = SPOKEN.get()
    is_written = language is ENGLISH and naming is KEYS
    return cast(_T, str.__str__(text if is_written else _words(text, language, naming)))


def translate_all(value: _T, naming: Naming = KEYS) -> _T:
    """A copy of nested dictionaries, lists and dataclasses, with each message in words."""

    def copy(part: Any) -> Any:
        if isinstance(part, _SCALARS):
            return translate(part, naming) if type(part) is Message else part
        if isinstance(part, dict):
            return {key: copy(each) for key, each in part.items()}
        if isinstance(part, list | tuple):
            rebuild = getattr(part, "_make", type(part))
            return rebuild(map(copy, part))
        if is_dataclass(part) and not isinstance(part, type):
            return replace(part, **copy(vars(part)))
        return part

    return cast(_T, copy(value))


def translate_result(result: "Result") -> "Result":
    """As `translate_all`, but the many lines and herds that hold no words are not copied."""
    lines = [translate_all(line) if has_words(line) else line for line in result["lines"]]
    rest = result | {"lines": [], "populations": []}
    return translate_all(rest) | {"lines": lines, "populations": list(result["populations"])}


def has_words(line: "Line") -> bool:
    """Whether a line of a result holds messages, and not only keys, labels and figures."""
    return "steps" in line or "input" in line or "no_interval" in line


def _words(message: Message, language: Language, naming: Naming) -> str:
    """A sentence that the catalogue lacks stays English, whole: half of it would be worse."""
    if (other := naming.in_place_of(message)) is not message:
        return str(_argument(other, language, naming))
    template, arguments = message.template, message.arguments
    if isinstance(arguments, tuple):
        return _assembled(str(template), arguments, language, naming)
    translation = language.template_of(template, arguments.get("count", 1))
    if translation is None:
        return _words(message, ENGLISH, naming)
    places = {name: _argument(each, language, naming) for name, each in arguments.items()}
    translation = naming.wording(_respelled(translation, places, language), language)
    return fill(translation, places, naming)


def _assembled(pattern: str, arguments: tuple[Any, ...], language: Language, naming: Naming) -> str:
    """The words of a message that is no entry of the catalogues, but is made of others."""
    if pattern == "marks":
        # Where a comma is the decimal mark, a semicolon parts the numbers of a list.
        between = "; " if language.decimal_mark == "," else ", "
        return between.join(x.translate(language.marks) for x in arguments[0].split(", "))
    if pattern == "field":
        return language.translate(naming.field(*arguments))
    if pattern == "named":
        return str(_argument(arguments[0], language, arguments[1]))
    if edit := _EDITS.get(pattern):
        return edit(*(_words(x, language, naming) if type(x) is Message else x for x in arguments))
    parts: list[Any] = [_argument(part, language, naming) for part in arguments]
    if pattern == "listed":
        conjunction = language.translate(_("{names} and {last}", names="", last=""))
        return language.translate(enumeration(parts, conjunction))
    return pattern.format(*parts, option=naming)


def _argument(value: object, language: Language, naming: Naming) -> object:
    if isinstance(value, Message):
        return _words(value, language, naming)
    if isinstance(value, str):
        return naming.text(value, language)
    if isinstance(value, Real):
        return Number(value, language.marks)
    if isinstance(value, date):
        return language.write_date(value)
    return _argument(str(value), language, naming)  # An error, say, which holds a message.


def _respelled(template: str, places: Mapping[str, object], language: Language) -> str:
    """The template with the word before each place as it must then be: `España e Italia`."""
    for word, other, start in _RESPELLINGS.get(language.code, ()):
        for name, value in places.items():
            before = f" {word} {{{name}}}"
            if before in template and re.match(start, str(value), re.IGNORECASE):
                template = template.replace(before, f" {other} {{{name}}}")
    return template


@contextmanager
def in_language(name: object) -> Iterator[None]:
    """Every door works inside this. Without a name, the language stays until `prefer` is told.

    An InputError is put into words as it leaves a language, which is then forgotten.
    """
    outer = SPOKEN.get()
    spoken = SPOKEN.set(_named(name) if name else outer)
    chosen = _CHOSEN.set(bool(name) or _CHOSEN.get())
    try:
        yield
    except InputError as error:
        if SPOKEN.get() is not outer:
            error.args = translate_all(error.args)
            vars(error).update(translate_all(vars(error)))
        raise
    finally:
        _CHOSEN.reset(chosen)
        SPOKEN.reset(spoken)


def prefer(name: object) -> None:
    """The `lang` within what was sent holds from here on, unless the door was given one."""
    language = _named(name) if name else None
    if language and not _CHOSEN.get():
        SPOKEN.set(language)


def code_of(name: object) -> str | None:
    """The code of the catalogue for a name such as `fr`, `FR` or `fr-CA`, if there is one."""
    codes = {code.lower(): code for code in CODES}
    written = str(name).strip().lower().replace("-", "_")
    return codes.get(written) or codes.get(written.partition("_")[0])


def _named(name: object) -> Language:
    if code := code_of(name):
        return load(code)
    words = _(
        "{name} is no language that Barnledger has. Use one of: {names}.",
        name=quoted(name),
        names=", ".join(CODES),
    )
    raise InputError(Problem(words, "lang", value=str(name)[:200]))


@cache
def wordings() -> list[Callable[[str], str]]:
    """For each language, what puts a message into it."""
    return [load(code).translate for code in CODES]


def own_names() -> dict[str, str]:
    """What each language calls itself, by its code."""
    from babel import Locale

    return {code: (Locale.parse(code).display_name or code).capitalize() for code in CODES}


@cache
def load(code: str) -> Language:
    """The language of one of `CODES`."""
    return ENGLISH if code == "en" else read_catalogue(CATALOGUES / f"{code}.po")


def read_catalogue(path: Path) -> Language:
    """The language of a gettext file that is named for its code.

    What is fuzzy stays English. So does what has other places, as it could lose a figure.
    """
    from babel import Locale, dates, numbers
    from babel.messages.pofile import read_po

    locale = Locale.parse(path.stem)
    with path.open("rb") as file:
        catalogue = read_po(file, locale)
    translations = {
        entry.id: entry.string
        for entry in catalogue
        if entry.id and not entry.fuzzy and _is_whole(entry.id, entry.string or "")
    }
    decimal, thousands = numbers.get_decimal_symbol(locale), numbers.get_group_symbol(locale)
    # A point between thousands, as in Spain, would be a decimal mark to a reader in Mexico.
    marks = str.maketrans({".": decimal, ",": "\u00a0" if decimal == "," else thousands})
    # The locale's order and marks, with every digit: 31/3/24 could be read in several ways.
    short = dates.get_date_format("short", locale).pattern
    pattern = re.sub("y+", "y", re.sub(r"([dM])\1*", r"\1\1", short))
    return Language(
        path.stem,
        translations,  # type: ignore[arg-type]
        gettext.c2py(catalogue.plural_expr),
        marks,
        lambda day: dates.format_date(day, pattern, locale),
    )


def _is_whole(english: str | Sequence[str], translated: str | Sequence[str]) -> bool:
    if isinstance(english, str):
        return bool(translated) and fits(english, str(translated))
    return all(form and fits(english[1], form, {"count"}) for form in translated)


def fits(english: str, translated: str, optional: frozenset[str] | set[str] = frozenset()) -> bool:
    """Whether a translation has the places of its English, each in the same style."""
    try:
        wanted, found = (
            {place[1:] for place in Formatter().parse(text) if place[1] is not None}
            for text in (english, translated)
        )
    except ValueError:
        return False
    return found <= wanted and all(name in optional for name, *_style in wanted - found)
