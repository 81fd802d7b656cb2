"""Gathers every text for people from the code, the templates and the database.

`make messages` writes them to messages.pot, and brings each catalogue up to date.
"""

import ast
import csv
import io
import re
from pathlib import Path

import jinja2
from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po
from jinja2 import nodes

from factors import load_catalog
from factors.message import without_figures
from factors.vocabulary import LABELS, spelled_out
from inventory.language import CATALOGUES

ROOT = Path(__file__).parents[2]
DATA = ROOT / "factors/data"  # The checkout's, also where an installed wheel is tested.
TEMPLATE = CATALOGUES / "messages.pot"
_MARKERS = {"_": 1, "N_": 1, "ngettext": 2}
_LABELLED = """categories column_choices emission_sources feeds forages groups housings items
parameters printed_names regions systems temperatures zones"""
_COLUMNS = {f"vocabulary/{name}.csv": ["label"] for name in _LABELLED.split()} | {
    "vocabulary/columns.csv": ["label", "help", "unit"],
    "vocabulary/techniques.csv": ["label", "condition"],
    "countries/countries.csv": ["label"],
    "gwp/sets.csv": ["source", "caveat"],
    "reading/left_out.csv": ["note", "label"],
    "rules/*_stand_ins.csv": ["reason"],
    "rules/measures.csv": ["title", "condition"],
    "rules/methane_classes.csv": ["words"],
    "unfccc/ranges.csv": ["animals"],
    "*/factors.csv": ["caveat"],
}


def found():
    """Each message, with the file that it is in and any word to translators."""
    for path in [*sorted(ROOT.glob("factors/**/*.py")), *sorted(ROOT.glob("inventory/**/*.py"))]:
        yield from _in_code(path)
    for path in sorted(ROOT.glob("templates/**/*.html")):
        tree = jinja2.Environment().parse(path.read_text("utf-8"))
        for call in tree.find_all(nodes.Call):
            texts = call.args[: _MARKERS.get(getattr(call.node, "name", ""), 0)]
            if texts and all(isinstance(each, nodes.Const) for each in texts):
                yield [each.value for each in texts], path, ""
    for pattern, columns in _COLUMNS.items():
        for path in sorted(DATA.glob(pattern)):
            for row in csv.DictReader(path.read_text("utf-8-sig").splitlines()):
                yield from (([row[name]], path, "") for name in columns)
    for factor in load_catalog():
        for key in sorted({factor.variant, factor.climate} - LABELS.keys()):
            yield without_figures(spelled_out(key))[:1], DATA, "It ends a factor's name."
        yield without_figures(factor.uncertainty)[:1], DATA, "A kind of uncertainty."


def _in_code(path):
    source = path.read_text("utf-8")
    lines, calls = (
        source.splitlines(),
        (x for x in ast.walk(ast.parse(source)) if hasattr(x, "func")),
    )
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        texts = call.args[: _MARKERS.get(getattr(call.func, "id", ""), 0)]
        if texts and all(isinstance(each, ast.Constant) for each in texts):
            words = lines[call.lineno - 2].partition("# Translators: ")[2]
            yield [each.value for each in texts], path, words


def template():
    catalogue = Catalog(project="Barnledger", header_comment="")
    for texts, path, words in found():
        if texts[0] in ("", "%", "{a}"):
            continue
        entry = catalogue.add(tuple(texts) if texts[1:] else texts[0])
        entry.flags = {"python-brace-format"} if "{" in "".join(texts) else set()
        entry.auto_comments = entry.auto_comments or ([words] if words else [])
        place = (path.relative_to(ROOT).as_posix(), None)
        entry.locations = list(dict.fromkeys([*entry.locations, place]))[:3]
    return catalogue


def read(path):
    with path.open("rb") as file:
        return read_po(file)


def write(path, catalogue, **options):
    """Without the header's dates and placeholders, so that only a change of words shows."""
    file = io.BytesIO()
    write_po(file, catalogue, width=None, **options)
    noise = rb'(?m)^"(POT-Creation-Date|PO-Revision-Date|Last-Tr|Report-Msgid|Generated-By).*\n'
    path.write_bytes(re.sub(noise, b"", file.getvalue()).rstrip() + b"\n")


def main():
    wanted = template()
    write(TEMPLATE, wanted)
    for path in CATALOGUES.glob("*.po"):
        catalogue = read(path)
        catalogue.update(wanted, no_fuzzy_matching=True)
        # Where the messages stand is in the template alone, to keep these files short.
        write(path, catalogue, no_location=True, ignore_obsolete=True)
        lacking = [
            x for x in catalogue if x.id and not (x.string and all(x.string) and not x.fuzzy)
        ]
        print(f"{path.name}: {len(lacking)} to translate")


if __name__ == "__main__":
    main()
