"""Adds to a result what a reviewer asks for beside the totals."""

from factors.message import N_, _
from inventory.analysis.national.area_and_class_checks import part_notes
from inventory.analysis.national.areas import area_totals
from inventory.analysis.national.background import background, tier2_classes
from inventory.analysis.national.beside_statistics import intensities, reported
from inventory.analysis.national.checks import as_warning, findings
from inventory.analysis.national.key_categories import key_categories
from inventory.analysis.national.series import Series, series_of
from inventory.analysis.national.trend import base_year_of, trend_of
from inventory.ledger.completeness import set_lacks
from inventory.ledger.ledger import Ledger
from inventory.ledger.postings import Progress
from inventory.ledger.result import Result
from inventory.ledger.result.analysis import Analysis
from inventory.ledger.result.lines import Lack
from inventory.notes import Note, gravest_first, messages, warning
from inventory.population.starter import regional_notes

_GAP = N_(
    "There are no animals for {subjects}, so these years have no total. Ask to interpolate to "
    "fill them."
)


def review(ledger: Ledger, result: Result, progress: Progress | None = None) -> None:
    """Key categories, the trend, the checks and, if asked for, the uncertainty."""
    settings, series = ledger.settings, series_of(ledger)
    years = [total["year"] for total in result["totals"]] or [None]
    base = base_year_of(result, settings.base_year)
    threshold = ledger.catalog["ipcc2006.key_threshold"].value / 100
    found, trend = findings(series, years, settings.of_a_farm), trend_of(result, series, base)
    key = key_categories(series, settings.gwp.potentials, (base, years[-1]), threshold)
    scope = _("Key categories are ranked within livestock only, not the whole inventory.")
    analysis = Analysis(scope=scope, key_categories=key, trend=trend, checks=found)
    result["analysis"] = analysis
    if not settings.of_a_farm:
        _add_national(analysis, ledger, series)
    notes = [as_warning(each) for each in found if not (each["by_defaults"] or "near" in each)]
    if not settings.of_a_farm:
        notes += part_notes(ledger.population)
    notes += regional_notes(ledger.population)
    if trend:
        notes += [warning("missing_years", _(_GAP), str(year)) for year in trend["missing_years"]]
    notes += _purchases_not_filled(ledger, result)
    result["warnings"] = gravest_first([*result["warnings"], *messages(notes, "warning")])
    if settings.uncertainty and result["totals"]:
        # They need scipy, which is slow to load.
        from inventory.analysis.uncertainty.intervals import Uncertainty, add_ranges

        uncertainty = Uncertainty(ledger, result, progress)
        analysis["uncertainty"] = uncertainty.describe(base)
        said = list(uncertainty.notes())
        result["assumptions"] += messages(said, "assumption")
        result["warnings"] = gravest_first([*result["warnings"], *messages(said, "warning")])
        if ledger.farm_gate:
            add_ranges(ledger.farm_gate, result["footprint"], settings.uncertainty_of)


def _add_national(analysis: Analysis, ledger: Ledger, series: Series) -> None:
    """Adds what a country's report has and a farm's has not."""
    postings, by_flock = ledger.postings, "flock" in ledger.settings.group_by
    analysis["systems"], analysis["tier2"] = background(postings, by_flock)
    if classes := tier2_classes(postings):
        analysis["classes"] = classes
    if areas := area_totals(ledger):
        analysis["areas"] = areas
    if products := intensities(series, ledger.population):
        analysis["intensities"] = products
    if report := reported(series):
        analysis["reported"] = report


def _purchases_not_filled(ledger: Ledger, result: Result) -> list[Note]:
    """Marks the interpolated years that lack the user's purchases, and gives their warning."""
    if not ledger.inputs:
        return []
    given = {purchase.get("year") for purchase in ledger.inputs}
    totals = [t for t in result["totals"] if t.get("interpolated") and t["year"] not in given]
    for total in totals:
        set_lacks(total, [*total.get("lacks", ()), Lack(animals=None, part="inputs")])
    words = _("Purchases are not interpolated. Give them for each year.")
    return [warning("purchases_not_filled", words)] if totals else []
