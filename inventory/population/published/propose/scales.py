"""The scale of each figure: its own row's or column's, else its title's."""

import math
import re
from collections.abc import Sequence

import pandas as pd

from factors.vocabulary import label
from inventory.population.herd_check import fao_count
from inventory.population.meanings import meaning, says
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.propose.roles import is_unit
from inventory.population.published.reading import Facet, Label, Place, Texts
from inventory.population.scaling import scale_used
from inventory.questions import Question, choice
from inventory.tables.scales import stated_scale

_NEAR = 1.0  # Powers of ten between a herd's share of FAO's and that of the herds beside it.


def stated_scales(
    figures: pd.DataFrame, facets: list[Facet], titles: list[str], labels: Texts
) -> "pd.Series[float]":
    """The scale that the file states for each figure; NaN where it states none."""
    stated = pd.Series(math.nan, figures.index)
    binding = False
    for facet in facets:
        values = facet.values[figures.index]
        if facet.role not in ("country", "area", "ignore"):
            scales = by_value(values, stated_scale).astype(float)
            scales = scales if facet.role == "unit" else scales.where(scales > 1)
            stated = pd.concat([stated, scales], axis=1).max(axis=1)
        # A header's "Number of animals" says less than a title's "thousands"; a row's says more.
        if facet.role == "unit":
            binding |= facet.column is not None or values.nunique() > 1
    return (stated if binding else stated.where(stated > 1)).fillna(_titled(labels, titles))


def _titled(labels: Texts, titles: list[str]) -> "pd.Series[float]":
    """The titles' scale for each label. A clause may give one animal its own."""
    clauses = [clause for title in titles for clause in re.split(r"[;(]|, ", title)[1:]]
    own = {
        clause: scale
        for clause in clauses
        if meaning(clause).families
        and len(clause.split()) < 6
        and "[" not in clause
        and (scale := stated_scale(clause) or 0) > 1
    }
    for clause in own:
        titles = [title.replace(clause, "") for title in titles]
    general = max((stated_scale(title) or 0 for title in titles), default=0)
    said = general > 1 or (general and any(says("head", title) for title in titles))
    scales = pd.Series(general if said else math.nan, labels.index, dtype=float)
    if own:
        families = by_value(labels, lambda text: meaning(text).families or None).ffill()
        for clause, scale in own.items():
            named = families.map(meaning(clause).families.issuperset, na_action="ignore")
            scales = scales.mask(named.astype("boolean").fillna(True), scale)
    return scales


def with_scales(
    figures: pd.DataFrame,
    facets: list[Facet],
    labels: list[Label],
    places: Sequence[Place],
    findings: Findings,
) -> pd.DataFrame:
    """The figures in head, with the `scale` that was used beside the one that was `stated`."""
    stated = figures["stated"]
    banners = {
        scale
        for facet in facets
        for value in facet.values[figures.index].unique()
        if facet.role in ("unit", "unknown", "date")
        and (scale := stated_scale(value) or 0) > 1
        and (is_unit(value) or facet.role == "date")
    }
    if banners and stated.isna().any() and not findings.hints.scale:
        stated = _banner_extended(figures, max(banners), labels, places, findings)
    scales = (None if math.isnan(scale) else float(scale) for scale in stated.unique())
    used = scale_used(scales, findings.hints, findings.survey)
    scale = stated.fillna(0).map({key or 0: value for key, value in used.items()})
    return figures.assign(
        head=(figures["head"] * scale).round(6), step=figures["step"] * scale, scale=scale
    )


def _banner_extended(
    figures: pd.DataFrame,
    banner: float,
    labels: list[Label],
    places: Sequence[Place],
    findings: Findings,
) -> "pd.Series[float]":
    """A scale that stands over some figures only may be meant for all. FAO's herds decide."""
    stated, herds = (
        figures["stated"].copy(),
        by_value(figures["label"], lambda row: labels[row].herd),
    )
    shares = {
        herd: _share_of_fao(
            rows.assign(head=rows["head"] * rows["stated"].fillna(1)), str(herd), places
        )
        for herd, rows in figures.groupby(herds)
    }
    covered = set(herds[stated.notna()])
    usual = pd.Series([shares[herd] for herd in covered], dtype=float).median()
    for herd in herds[stated.isna() & figures["head"].notna()].unique():
        rows = (herds == herd) & stated.isna()
        off = shares[herd] - (0 if math.isnan(usual) else usual)
        if herd in covered and stated[herds == herd].max() == banner:
            stated[rows] = banner  # Classes are counted in the unit of their herd.
        elif min(abs(off), abs(off + math.log10(banner))) < _NEAR:
            stated[rows] = banner if abs(off) > abs(off + math.log10(banner)) else 1
            words = "The file's scale stands over some figures only. Held against FAO's herds, these are multiplied as follows: {}."
            findings.survey.tell(
                "assumption",
                "scale_by_fao",
                words,
                f"{label(herd).lower()} by {stated[rows].max():,.0f}",
            )
        elif not _scale_is_saved(figures[rows], labels, findings):
            words = (
                f"The scale of {banner:,.0f} stands over some figures only. Does it reach to these?"
            )
            ways = (
                choice("Yes", "scale", f"{banner:.0f}"),
                choice("No, they are single animals", "scale", "1"),
            )
            findings.questions.append(Question("scale", words, ways, findings.cells(figures[rows])))
    return stated


def _share_of_fao(figures: pd.DataFrame, herd: str, places: Sequence[Place]) -> float:
    """The power of ten by which a herd's largest figure is above FAO's count; NaN if not known."""
    if not (figures["head"] > 0).any():
        return math.nan
    largest = figures.loc[figures["head"].idxmax()]
    known = fao_count(places[largest["place"]].country, herd, largest["year"])
    return math.log10(largest["head"] / known[1]) if known and known[1] else math.nan


def _scale_is_saved(figures: pd.DataFrame, labels: list[Label], findings: Findings) -> bool:
    saved = findings.hints.reading
    names = (labels[row].name for row in figures["label"].unique())
    return saved is not None and all(
        any(each.scale for each in saved.entries(findings.sheet.name, name)) for name in names
    )
