"""Every marked text has its translation, with all that the English holds for programs."""

import re

import polib
import pytest

from factors.language import SPOKEN, _, ngettext
from factors.language.catalogue import FOLDER, fits, load, own_names, read
from factors.vocabulary import LABELS
from inventory.language import in_language
from inventory.notes import listed
from tests.language.messages import TEMPLATE, template

CODES = [code for code in own_names() if code != "en"]
# Figures, keys, flags and markup, outside the places.
_KEPT = re.compile(r"\d+|\b[a-z]+(?:_[a-z0-9]+)+\b|--[a-z-]+|`|\[\[|\]\]")


def kept(text):
    return sorted(_KEPT.findall(re.sub(r"\{[^}]*\}", "", text)))


def test_french_and_spanish_are_there():
    assert own_names().items() >= {"en": "English", "fr": "Français", "es": "Español"}.items()


def test_the_template_is_up_to_date():
    def messages(entries):
        return {(each.msgid, each.msgid_plural) for each in entries}

    assert messages(polib.pofile(TEMPLATE)) == messages(template()), "Run: make messages"


@pytest.mark.parametrize("code", CODES)
def test_every_message_is_translated_with_its_places(code):
    language, faults = load(code), []
    for entry in polib.pofile(TEMPLATE):
        english = entry.msgid_plural or entry.msgid
        forms = language.plurals.get((entry.msgid, entry.msgid_plural), [""])
        text = forms[-1] if entry.msgid_plural else language.messages.get(english)
        if not text or kept(text) != kept(english):
            faults.append(english)
    assert not faults


@pytest.mark.parametrize("code", CODES)
def test_a_catalogue_has_nothing_that_is_no_longer_said(code):
    assert len(polib.pofile(FOLDER / f"{code}.po")) == len(polib.pofile(TEMPLATE))


@pytest.mark.parametrize(
    "wrong", ["{head} têtes", "{têtes:,} têtes", "Têtes", "{head:,} {head", "{head.real:,}"]
)
def test_other_places_are_noticed(wrong):
    assert fits("{head:,} head", "{head:,} têtes")
    assert not fits("{head:,} head", wrong)


def test_a_new_language_takes_a_file_and_no_code(tmp_path):
    path = tmp_path / "pl.po"
    path.write_text(
        'msgid ""\nmsgstr "Plural-Forms: nplurals=3; plural=n==1 ? 0 : n<5 ? 1 : 2;\\n"\n\n'
        'msgid "12,345.6"\nmsgstr "12.345,6"\n\n'
        'msgid "{mass:,.1f} kg"\nmsgstr "kg {mass:,.1f}"\n\n'
        'msgid "Row {row}"\nmsgstr "Wiersz"\n\n'
        '#, fuzzy\nmsgid "Farm"\nmsgstr "Ferma"\n\n'
        'msgid "{count} hen"\nmsgid_plural "{count} hens"\n'
        'msgstr[0] "kura"\nmsgstr[1] "{count} kury"\nmsgstr[2] "{count} kur"\n',
        encoding="utf-8",
    )
    before = SPOKEN.set(read(path))
    try:
        assert _("{mass:,.1f} kg", mass=1234.56) == "kg 1.234,6"
        assert (_("Row {row}", row=3), _("Farm")) == ("Row 3", "Farm")
        hens = [ngettext("{count} hen", "{count} hens", n) for n in (1, 2, 7)]
        assert hens == ["kura", "2 kury", "7 kur"]
    finally:
        SPOKEN.reset(before)


def test_spanish_has_e_before_an_i():
    with in_language("es"):
        assert listed(["España", "Italia"]) == "España e Italia"
        assert listed(["paja", "hierba"]) == "paja y hierba"


@pytest.mark.parametrize("code", CODES)
def test_things_that_have_two_names_in_english_have_two_in_the_language(code):
    names = set(LABELS.values())
    assert len({load(code).messages[name] for name in names}) == len(names)
