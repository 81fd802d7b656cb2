"""Words for people are marked, whole, and have named places."""

import ast
import re
from pathlib import Path
from string import Formatter

import jinja2
import pytest
from jinja2 import nodes

from factors.files import DATA, read_rows
from factors.message import SUBJECTS, _, ngettext
from factors.vocabulary import former_wordings
from inventory import read_population
from inventory.language import in_language, translate
from inventory.reports.saved_results import from_stored, to_stored
from tests.asking import one, said
from tests.language.messages import template

ROOT = Path(__file__).parents[1]
SOURCES = [path for top in ("inventory", "factors") for path in sorted((ROOT / top).rglob("*.py"))]
MESSAGES = {"_": 1, "N_": 1, "ngettext": 2}
# Where text is read and not written, or written for a programmer.
NOT_FOR_PEOPLE = {"compile", "TypeError", "AttributeError", "ArithmeticError"}
# The command's help and the OpenAPI document are English, as the manual is.
NOT_FOR_PEOPLE |= {"option", "command", "described", "description", "study", "Blueprint"}
SENTENCE = re.compile(r"\b[a-z]{2,} [a-zA-Z{][^.?]*[a-z})\"][.?](\s|$)")


def name_of(call):
    return getattr(call.func, "id", None) or getattr(call.func, "attr", "")


def is_marker(node):
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") in MESSAGES


def places_of(text):
    for _text, name, style, _conversion in Formatter().parse(text):
        if name is not None:
            yield from places_of(style) if name == "option" and style else [name]


def marking_faults(call):
    messages = call.args[: MESSAGES[call.func.id]]
    if any(isinstance(each, ast.JoinedStr | ast.BinOp | ast.IfExp) for each in messages):
        yield "gettext cannot extract a message that is computed"
    texts = [each.value for each in messages if isinstance(each, ast.Constant)]
    places = {name for text in texts for name in places_of(text)}
    if not all(name.isidentifier() for name in places):
        yield "a place has no plain name"
    given = {keyword.arg for keyword in call.keywords}
    known = texts and call.func.id != "N_" and None not in given
    free = {"subjects", "count"} if call.func.id == "ngettext" else {"subjects"}
    if known and not places - free <= given <= places:
        yield f"it has the places {sorted(places)}, and is given {sorted(given)}"


def unmarked(node):
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Subscript) and getattr(node.value, "id", "") == "Annotated":
        return
    if isinstance(node, ast.FunctionDef) and node.name in NOT_FOR_PEOPLE:
        return
    if isinstance(node, ast.Call) and name_of(node) in NOT_FOR_PEOPLE:
        return
    if isinstance(node, ast.JoinedStr | ast.Constant):
        parts = getattr(node, "values", [node])
        text = "".join(
            str(getattr(each, "value", "")) if isinstance(each, ast.Constant) else "{}"
            for each in parts
        )
        if SENTENCE.search(text):
            yield node
        return
    skipped = node.args[: MESSAGES[node.func.id]] if is_marker(node) else []
    if isinstance(node, ast.Dict):
        pairs = zip(node.keys, node.values, strict=True)
        skipped = [value for key, value in pairs if getattr(key, "value", "") in NOT_FOR_PEOPLE]
    for child in ast.iter_child_nodes(node):
        if child not in skipped:
            yield from unmarked(child)


def faults(source):
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if is_marker(node):
            yield from ((node.lineno, fault) for fault in marking_faults(node))
    yield from ((node.lineno, "a sentence is not marked") for node in unmarked(tree))
    for scope in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        names = [node for node in ast.walk(scope) if getattr(node, "id", "") == "_"]
        if len({type(name.ctx) for name in names}) > 1:
            yield scope.lineno, "_ is both a variable and the translator"


@pytest.mark.parametrize("folder", sorted({str(path.parent.relative_to(ROOT)) for path in SOURCES}))
def test_every_sentence_is_marked_and_gets_its_places(folder):
    assert not [
        f"{path.name}:{line}: {fault}"
        for path in SOURCES
        if path.parent == ROOT / folder and path.name != "routing.py"
        for line, fault in faults(path.read_text(encoding="utf-8"))
    ]


@pytest.mark.parametrize("path", sorted(ROOT.glob("templates/**/*.html")), ids=lambda p: p.name)
def test_a_template_has_no_words_outside_the_translator(path):
    tree = jinja2.Environment().parse(path.read_text(encoding="utf-8"))
    html = " ".join(each.data for each in tree.find_all(nodes.TemplateData))
    text = re.sub(r"<pre>.*</pre>|<[^>]*>|Barnledger", "", html, flags=re.DOTALL)
    assert not re.findall(r"[A-Z][a-z]+", text)
    calls = [c for c in tree.find_all(nodes.Call) if getattr(c.node, "name", "") in MESSAGES]
    marked = {id(each) for call in calls for each in call.args}
    constants = [each for each in tree.find_all(nodes.Const) if id(each) not in marked]
    assert not [each.value for each in constants if SENTENCE.search(str(each.value))]
    for call in (each for each in calls if isinstance(each.args[0], nodes.Const)):
        places = {name for _t, name, *_r in Formatter().parse(call.args[0].value)} - {None, "count"}
        assert places == {keyword.key for keyword in call.kwargs} - {"count"}, call.args[0].value


def test_the_notes_in_data_files_have_the_place_of_their_subjects():
    notes = [row["note"] for row in read_rows("reading/left_out.csv")]
    assert all(SUBJECTS in note for note in notes)
    assert not [path.name for path in DATA.glob("rules/*.csv") if "{}" in path.read_text("utf-8")]
    assert "the manure of sheep are" in said(one(category="sheep"), "assumptions", "stand_in")


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ('Problem(f"{name} is not known.")', "not marked"),
        ('_(f"{name} is not known.")', "computed"),
        ('_("{} is not known.")', "plain name"),
        ('_("{name} is not known.", label=name)', "is given"),
        ('def f(pairs):\n    return [_("Total") for _, b in pairs]', "both a variable"),
    ],
)
def test_a_fault_of_marking_is_noticed(source, words):
    assert any(words in fault for _line, fault in faults(source))


def test_places_are_filled_and_a_users_braces_stay():
    assert _("{name} has {head:,} head.", name="{head}", head=1200) == "{head} has 1,200 head."
    assert _("{name} is given for {subjects}.", name="sex") == "sex is given for {subjects}."
    assert [ngettext("{count} row", "{count} rows", n) for n in (1, 2)] == ["1 row", "2 rows"]


def test_the_wordings_of_earlier_releases_are_still_read_and_translated():
    assert set(former_wordings().values()) <= {
        text for each in template() for text in (each.id if each.pluralizable else [each.id])
    }
    file = b"Animal,Number of animals,Days a flock,Space a bird cm2,Eggs sold kg a year\n"
    file += b"layers,9,400,600,160"
    (row,) = read_population(file)
    assert (row["days_alive"], row["space_cm2"], row["eggs_kg"]) == (400, 600, 160)
    stored = to_stored({"note": _("Flocks a year")})
    with in_language("fr"):
        assert translate(from_stored(stored)["note"]) == translate(_("Flocks per year"))
