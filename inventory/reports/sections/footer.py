"""The line at the foot of every page."""

from factors.language import _
from inventory.ledger.result import Result


def footer(result: Result) -> str:
    """The line at the foot of each page, with what a reader needs to repeat the calculation."""
    settings = result["settings"]
    flow = _("; nitrogen flow") if settings.get("nitrogen") == "flow" else ""
    return _(
        "Barnledger {version}, factors {factors}. Methods {methods}. GWP {gwp}.",
        version=settings["version"],
        factors=settings["factors_version"],
        methods=", ".join(settings["method"]) + flow,
        gwp=settings["gwp"],
    )
