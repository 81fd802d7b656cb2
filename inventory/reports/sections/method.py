"""How a result was worked out: its methods, its boundary and its steps."""

from collections.abc import Iterable, Iterator

from factors.gwp import GWP_SETS
from factors.language import _, joined, phrase, titled
from factors.spelling import chemical, printed_unit
from inventory.ledger.result import Result
from inventory.ledger.result.lines import Line, Step
from inventory.methods.all_recipes import RECIPES
from inventory.notes import listed
from inventory.reports.blocks import Bullets, Section, Table, Text
from inventory.reports.notation import exact, mass, name_of, sums


def method(result: Result) -> Section:
    """The section on the methods, the GWP set and the boundary."""
    settings = result["settings"]
    gwp, recipes = GWP_SETS[settings["gwp"]], [RECIPES[name] for name in settings["method"]]
    how = _("Each figure is a number of animals times factors.")
    if len(recipes) > 1:
        words = _("For each source and gas, the first of these that has a factor gives the figure.")
        how += " " + words
    warming = _(
        "CO₂e counts CH₄ {ch4:g} times and N₂O {n2o:g} times: the {years}-year warming potentials "
        "of the {source}. Other gases, and the CO₂ of breath and manure, count in no CO₂e total.",
        ch4=settings["gwp_values"]["CH4"],
        n2o=settings["gwp_values"]["N2O"],
        years=gwp.horizon_years,
        source=_(gwp.source),
    )
    summaries = Bullets([phrase("{}. {}", _(each.title), _(each.summary)) for each in recipes])
    if settings.get("nitrogen") == "flow":
        how += " " + _("N₂O follows the ammonia, in one account of nitrogen.")
    return Section(_("Method"), [Text(how), summaries, Text(warming), Text(boundary(result))])


def boundary(result: Result) -> str:
    """The sentences on what the figures cover."""
    if result["settings"].get("boundary") == "farm_gate":
        return _(
            "The boundary is the animals and their manure, with the feed, young animals and energy "
            "of poultry, rabbits and pigs, and any other purchase that is entered."
        )
    inside = _("The boundary is the animals and their manure, from the house to the field.")
    if bought := list(dict.fromkeys(line["input"] for line in result["lines"] if "input" in line)):
        inside = _(
            "The boundary is the animals and their manure, from the house to the field, and these "
            "purchases: {bought}.",
            bought=listed(bought),
        )
    outside = _(
        "Feed production, energy and transport are outside it unless entered, as are changes in "
        "soil carbon."
    )
    return joined([inside, outside])


def workings(lines: Iterable[Line], columns: Iterable[str]) -> Iterator[Table]:
    """The steps of explained lines, a table for each."""
    for line in lines:
        names = (name_of(name, line.get(name)) for name in columns if line.get(name) is not None)
        emission = titled(name_of("source", line["source"]), mass(line["emission_kg"], line["gas"]))
        yield steps_table(phrase("{}. {}", joined(names, ", "), emission), line["steps"])


def steps_table(caption: str, steps: Iterable[Step]) -> Table:
    """The table of some steps, each with its arithmetic or its source."""
    rows = [[s["name"], _how(s), exact(s["value"]), printed_unit(s["unit"])] for s in steps]
    return Table(caption, [_("Step"), _("From"), _("Value"), _("Unit")], rows, [2])


def _how(step: Step) -> str:
    """A step's arithmetic, or where its value is from."""
    if step["origin"] == "equation" and (arithmetic := sums(step["arithmetic"] or "")):
        return phrase("{} ({})", arithmetic, step["reference"]) if step["reference"] else arithmetic
    return chemical(joined([step["formula"], sums(step["arithmetic"] or "")], ": "))
