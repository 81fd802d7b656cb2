"""What a table's titles say that it counts."""

import re
from collections.abc import Sequence

import pandas as pd

from factors.language import _
from inventory.population.published.findings import Findings, where
from inventory.population.published.propose.measures import MOST_MEASURES, is_measure
from inventory.population.published.propose.roles import is_unit
from inventory.population.published.reading import Facet
from inventory.population.words.meanings import meaning
from inventory.population.words.measure_words import PRODUCT, counts_holders
from inventory.population.words.phrases import says
from inventory.problems import quoted
from inventory.tables.scales import stated_scale

_LONGEST_TITLE = 30  # Words. A longer line is a remark.
_AND = r"\b(?:and|et|y|und|e)\b"


def other_subject(titles: list[str], facets: list[Facet], findings: Findings) -> str | None:
    """A table that its title says is no herd, with the cure; None if the user overrules it."""
    hints = findings.hints
    if hints.defaults.get("basis") == "produced":
        return None
    # Where rows or columns tell heads from other measures, the title lists them all.
    telling = (each for each in facets if each.role not in ("area", "year", "ignore"))
    varied = (each.values.unique()[:MOST_MEASURES] for each in telling)
    mixed = [values for values in varied if any(map(is_measure, values))]
    texts = (each for values in mixed for each in values)
    herds = [each for each in texts if not meaning(each).measure and not is_measure(each)]
    in_head = any(is_unit(each) or says("stock", each) for each in herds)
    flows = max((sum(says("flow", each) for each in values) for values in mixed), default=0)
    for title in titles:
        subject = _subject(title)
        also_herds = "and" in meaning(title).grammar and says("stock", title)
        if subject == "measure" and (also_herds or says("head", title)):
            continue
        told_apart = {
            "flow": (flows > 0 and _names_stock_first(title))
            or (flows > 1 and in_head and says("stock", title)),
            "holders": in_head or any(meaning(each).families for each in herds),
            "measure": in_head,
        }
        if not subject or told_apart[subject]:
            continue
        name = quoted(title)
        if hints.sheet or (subject != "flow" and hints.scale):
            words = _(
                "These are read as herds, as asked, though their titles suggest otherwise: "
                "{subjects}."
            )
            findings.survey.tell("assumption", "other_subject", words, name)
        elif subject == "flow":
            return _(
                "the table {title} (set basis to produced if it counts a year's output)", title=name
            )
        else:
            return _("the table {title} (give scale 1 if it does count head)", title=name)
    return None


def _names_stock_first(title: str) -> bool:
    """ "Number of livestock and number sold", but not "Livestock and poultry slaughtered"."""
    first, *others = re.split(_AND, title, maxsplit=1, flags=re.IGNORECASE)
    return (
        bool(others) and len(first.split()) > 1 and says("stock", first) and not says("flow", first)
    )


def _subject(title: str) -> str | None:
    """What a title says is counted, if no animals: `flow`, `measure` or `holders`."""
    main = re.split(r"(?i)\b(?:excl|including|source|note)", title)[0]
    if len(main.split()) > _LONGEST_TITLE:
        return None
    if says("flow", re.sub(r"(?i)\b(for|para) \w+", "", main)):  # "For slaughter" is a class.
        return "flow"
    product = meaning(main).measure == PRODUCT and not says("stock", main)
    if product or says("measure", main) or re.search(r"= ?100\b|[(\[]%[)\]]|\bin %", main):
        return "measure"
    counted = re.split(r"(?i)\b(?:by|par|por|según|nach)\b", main)[0]
    first, *others = re.split(_AND, counted, flags=re.IGNORECASE)
    # "Holdings with over 1000 head" only says which farms the survey covers.
    scope = re.search(r"\b(over|under|than) \d", first) and not meaning(first).families
    counts_herds = scope or says("stock", " ".join(others))
    return "holders" if counts_holders(first) and not counts_herds else None


def said_to_be_head(
    figures: pd.DataFrame, facets: Sequence[Facet], titles: list[str]
) -> "pd.Series[bool]":
    """The figures that a title or their unit says are animals, whatever their label suggests."""
    others = any(says("products", each) or says("measure", each) for each in titles)
    said = pd.Series(any(says("stock", each) for each in titles) and not others, figures.index)
    for facet in (each for each in facets if each.role == "unit"):
        said |= where(facet.values[figures.index], stated_scale)
    return said
