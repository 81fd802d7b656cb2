"""Every marked text has its translation, with all that the English holds for programs."""

import re

import pytest

from factors.message import _, ngettext
from factors.vocabulary import LABELS
from inventory.language import CATALOGUES, fits, load, own_names, read_catalogue
from inventory.notes import listed
from tests.language.messages import TEMPLATE, read, template

CODES = [code for code in own_names() if code != "en"]
# Figures, keys, flags and markup, outside the places.
_KEPT = re.compile(r"\d+|\b[a-z]+(?:_[a-z0-9]+)+\b|--[a-z-]+|`|\[\[|\]\]")


def kept(text):
    return sorted(_KEPT.findall(re.sub(r"\{[^}]*\}", "", text)))


def test_french_and_spanish_are_there():
    assert own_names().items() >= {"en": "English", "fr": "Français", "es": "Español"}.items()


def test_the_template_is_up_to_date():
    assert {x.id for x in read(TEMPLATE)} == {x.id for x in template()}, "Run: make messages"


def test_no_template_spells_out_a_flag_for_every_door():
    assert not [each.id for each in template() if "(--" in str(each.id)]


@pytest.mark.parametrize("code", CODES)
def test_every_message_is_translated_with_its_places(code):
    language, faults = load(code), []
    for entry in (each for each in read(TEMPLATE) if each.id):
        english, text = entry.id, language.translations.get(entry.id)
        if entry.pluralizable:
            english, text = english[-1], text and text[-1]
        if not text or kept(text) != kept(english):
            faults.append(english)
    assert not faults


@pytest.mark.parametrize("code", CODES)
def test_a_catalogue_has_nothing_that_is_no_longer_said(code):
    assert len(read(CATALOGUES / f"{code}.po")) == len(read(TEMPLATE))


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
        'msgid "{mass:,.1f} kg"\nmsgstr "kg {mass:,.1f}"\n\n'
        'msgid "Row {row}"\nmsgstr "Wiersz"\n\n'
        '#, fuzzy\nmsgid "Farm"\nmsgstr "Ferma"\n\n'
        'msgid "{count} hen"\nmsgid_plural "{count} hens"\n'
        'msgstr[0] "kura"\nmsgstr[1] "{count} kury"\nmsgstr[2] "{count} kur"\n',
        encoding="utf-8",
    )
    polish = read_catalogue(path).translate
    assert polish(_("{mass:,.1f} kg", mass=1234.56)) == "kg 1\u00a0234,6"
    assert (polish(_("Row {row}", row=3)), polish(_("Farm"))) == ("Row 3", "Farm")
    hens = [polish(ngettext("{count} hen", "{count} hens", n)) for n in (1, 2, 7)]
    assert hens == ["kura", "2 kury", "7 kur"]


def test_spanish_has_e_before_an_i():
    assert load("es").translate(listed(["España", "Italia"])) == "España e Italia"
    assert load("es").translate(listed(["paja", "hierba"])) == "paja y hierba"


@pytest.mark.parametrize("code", CODES)
def test_things_that_have_two_names_in_english_have_two_in_the_language(code):
    names = set(LABELS.values())
    assert len({load(code).translations[name] for name in names}) == len(names)
