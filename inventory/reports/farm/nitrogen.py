"""Where a farm's nitrogen goes."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from factors.language import N_, _, joined
from inventory.ledger.result.lines import Herd
from inventory.reports.blocks import Chart, Charts, Section
from inventory.reports.drawing.nitrogen_diagram import nitrogen_flow
from inventory.reports.drawing.style import BRAND, GAS_COLOURS
from inventory.reports.notation import mass
from inventory.reports.sections.annual import Annual

_AIR, _OTHER = GAS_COLOURS["NH3"], GAS_COLOURS["CO2"]
_BY_EMEP = {
    "housing": (N_("Ammonia from the house"), _AIR),
    "captured": (N_("Caught by the scrubber"), _OTHER),
    "storage": (N_("Ammonia from the store"), _AIR),
    "storage_other": (N_("N₂, NOx and N₂O from the store"), _OTHER),
    "application": (N_("Ammonia from spreading"), _AIR),
    "pasture": (N_("Ammonia from pasture"), _AIR),
    "soil_nox": (N_("NOx from field and pasture"), _OTHER),
    "exported": (N_("Exported with the manure"), _OTHER),
    "burned": (N_("Burned for fuel"), _OTHER),
    "soil": (N_("Reaches the soil"), BRAND),
}
_BY_IPCC = {
    "volatilised": (N_("Ammonia and NOx from manure"), _AIR),
    "leached": (N_("Leached from the store"), _OTHER),
    "other_losses": (N_("N₂ and N₂O from the store"), _OTHER),
    "burned": (N_("Burned for fuel"), _OTHER),
    "exported": (N_("Exported with the manure"), _OTHER),
    "pasture": (N_("Left on pasture"), BRAND),
    "applied": (N_("Spread on fields"), BRAND),
}
_BY_FLOW = {
    **{part: _BY_EMEP[part] for part in ("housing", "captured", "storage")},
    "volatilised": (N_("NOx and any other ammonia from manure"), _OTHER),
    **{part: _BY_IPCC[part] for part in ("other_losses", "leached", "burned", "exported")},
    **{part: _BY_EMEP[part] for part in ("application", "pasture")},
    "soil_volatilised": (N_("NOx and any other ammonia from the soil"), _OTHER),
    "soil_leached": (N_("Leached from the soil"), _OTHER),
    "soil": (N_("Stays in the soil, or leaves it as N₂ and N₂O"), BRAND),
}


def nitrogen(annual: Annual) -> Iterator[Section]:
    """The section on where the nitrogen goes. Of two accounts, EMEP/EEA's if every herd has it."""
    if annual.result["settings"].get("nitrogen") == "flow":
        title, parts = _("A year's nitrogen, in the account of these figures"), _BY_FLOW
        flows = list(map(_one_account, annual.herds))
    elif all("tan_flow_kg" in herd for herd in annual.herds):
        title, parts = _("A year's nitrogen, by EMEP/EEA's account"), _BY_EMEP
        flows = [herd["tan_flow_kg"] for herd in annual.herds]
    else:
        title, parts = _("A year's nitrogen, by IPCC's account"), _BY_IPCC
        flows = [herd["nitrogen_kg"] for herd in annual.herds]
    branches = [
        (_(name), kg, colour)
        for part, (name, colour) in parts.items()
        if (kg := sum(flow.get(part, 0) for flow in flows)) > 1e-9
    ]
    if branches:
        straw = any(flow.get("bedding") for flow in flows)
        start = _("Excreted, with the straw") if straw else _("Excreted")
        words = joined((joined([name, mass(kg, "N")]) for name, kg, _colour in branches), "; ")
        chart = Chart(title, words, partial(nitrogen_flow, start, branches))
        yield Section(_("Where the nitrogen goes"), [Charts([chart])], need=1)


def _one_account(herd: Herd) -> dict[str, float]:
    """The flow account, with what volatilises told apart by stage where the chain has it."""
    flow, chain = (
        defaultdict(float, herd["nitrogen_kg"]),
        defaultdict(float, herd.get("tan_flow_kg", {})),
    )
    soil = defaultdict(float, herd.get("soil_n_kg", {}))
    return {
        **flow,
        **{stage: chain[stage] for stage in ("housing", "storage", "application", "pasture")},
        "volatilised": flow["volatilised"] - chain["housing"] - chain["storage"],
        "soil_volatilised": soil["volatilised"] - chain["application"] - chain["pasture"],
        "soil_leached": soil["leached"],
        "soil": flow["applied"] + flow["pasture"] - soil["volatilised"] - soil["leached"],
    }
