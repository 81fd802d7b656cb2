"""Gathers every text for people from the code, the templates and the database.

`make messages` writes them to messages.pot, and brings each catalogue up to date.
"""

import ast
import csv
from pathlib import Path

import jinja2
import polib
from jinja2 import nodes

from factors import load_catalog
from factors.language import without_figures
from factors.language.catalogue import FOLDER, SAMPLE
from factors.vocabulary import LABELS, spelled_out

ROOT = Path(__file__).parents[2]
DATA = ROOT / "factors/data"  # The checkout's, also where an installed wheel is tested.
TEMPLATE = FOLDER / "messages.pot"
_MARKERS = {"_": 1, "N_": 1, "ngettext": 2}
_LABELLED = """categories column_choices emission_sources feeds groups housings items parameters
printed_names regions systems temperatures zones"""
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
    yield [SAMPLE], ROOT / "factors/language", "Give it your thousands and decimal marks."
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
    entries = {}
    for texts, path, words in found():
        (one, several), file = [*texts, ""][:2], path.relative_to(ROOT).as_posix()
        if not one or one in ("%", "{a}"):
            continue
        entry = entries.setdefault(one, polib.POEntry(msgid=one))
        if several:
            entry.msgid_plural, entry.msgstr_plural = several, {0: "", 1: ""}
        entry.flags = ["python-brace-format"] * ("{" in one + several)
        entry.comment = entry.comment or words
        if (file, "") not in entry.occurrences and len(entry.occurrences) < 3:
            entry.occurrences.append((file, ""))
    file = polib.POFile(wrapwidth=0)
    file.metadata = {
        "Project-Id-Version": "Barnledger",
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
    }
    file.extend(entries.values())
    return file


def main():
    wanted = template()
    wanted.save(TEMPLATE)
    for path in FOLDER.glob("*.po"):
        old = polib.pofile(path, wrapwidth=0)
        had = {entry.msgid: entry for entry in old}
        old[:] = polib.pofile(TEMPLATE)
        for entry in old:
            # Where the messages stand is in the template alone, to keep these files short.
            entry.occurrences, known = [], had.get(entry.msgid)
            if known and known.msgid_plural == entry.msgid_plural:
                entry.msgstr, entry.msgstr_plural = known.msgstr, known.msgstr_plural
                entry.flags += ["fuzzy"] * known.fuzzy
                entry.tcomment = known.tcomment
        old.save()
        print(f"{path.name}: {len(old) - len(old.translated_entries())} to translate")


if __name__ == "__main__":
    main()
