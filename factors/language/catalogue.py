"""The languages: a gettext file each, in `catalogues/`. They are read as they are, uncompiled."""

import gettext
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from string import Formatter

FOLDER = Path(__file__).with_name("catalogues")
# A catalogue translates this to tell its thousands mark and its decimal mark.
SAMPLE = "12,345.6"


@dataclass(frozen=True, eq=False)
class Language:
    """Translations by their English. `marks` turn an English number into this language's."""

    code: str
    messages: Mapping[str, str] = field(default_factory=dict)
    plurals: Mapping[tuple[str, str], Sequence[str]] = field(default_factory=dict)
    form: Callable[[int], int] = bool
    marks: Mapping[int, str] = field(default_factory=dict)
    # A word, its other form, and the start of the next word that calls for that.
    respellings: Sequence[Sequence[str]] = ()

    @property
    def decimal_mark(self) -> str:
        """A point or a comma."""
        return ".".translate(self.marks)

    def filled(self, text: str, places: Mapping[str, object]) -> str:
        """A translation with its places, and with the word before each as it must then be."""
        for word, other, start in self.respellings:
            for name in re.findall(rf" {word} \{{(\w+)", text):
                if re.match(start, str(places.get(name)), re.IGNORECASE):
                    text = text.replace(f" {word} {{{name}}}", f" {other} {{{name}}}")
        return text.format_map(places)

    def plural(self, one: str, several: str, count: int) -> str:
        """The form of a message that fits a number."""
        if forms := self.plurals.get((one, several)):
            return forms[self.form(int(count))]
        return one if count == 1 else several


ENGLISH = Language("en")


@cache
def own_names() -> dict[str, str]:
    """What each language calls itself, by its code."""
    names = {"en": "English"}
    for path in sorted(FOLDER.glob("*.po")):
        with path.open(encoding="utf-8") as file:
            team = re.search(r'"Language-Team: ([^<\\"]+)', file.read(4096))
        names[path.stem] = team[1].strip() if team else path.stem
    return names


@cache
def load(code: str) -> Language:
    """One of `own_names`."""
    return ENGLISH if code == "en" else read(FOLDER / f"{code}.po")


def read(path: Path) -> Language:
    """What is fuzzy stays English. So does what has other places, as it could lose a figure."""
    import polib

    file = polib.pofile(str(path))
    messages, plurals = {}, {}
    for entry in file.translated_entries():
        forms = [text for _number, text in sorted(entry.msgstr_plural.items())]
        if forms and all(fits(entry.msgid_plural, each, {"count"}) for each in forms):
            plurals[entry.msgid, entry.msgid_plural] = forms
        elif not forms and fits(entry.msgid, entry.msgstr):
            messages[entry.msgid] = entry.msgstr
    rule = re.search(r"plural=([^;]+)", file.metadata.get("Plural-Forms", ""))
    sample = re.fullmatch(r"12(\D?)345([.,])6", messages.get(SAMPLE, ""))
    marks = str.maketrans({",": sample[1], ".": sample[2]}) if sample else {}
    form = gettext.c2py(rule[1] if rule else "n != 1")
    respellings = [each.split() for each in file.metadata.get("X-Respell", "").split(";") if each]
    return Language(path.stem, messages, plurals, form, marks, respellings)


def fits(english: str, translated: str, optional: frozenset[str] | set[str] = frozenset()) -> bool:
    """Whether a translation has the places of its English, each in the same style."""
    if "{" not in english + translated:
        return True
    try:
        wanted, found = (
            {place[1:] for place in Formatter().parse(text) if place[1] is not None}
            for text in (english, translated)
        )
    except ValueError:
        return False
    return found <= wanted and all(name in optional for name, *_style in wanted - found)
