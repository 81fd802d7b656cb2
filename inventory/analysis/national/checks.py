"""What a reviewer would look at: jumps, slips, holes, and factors unlike any country's."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise

from factors.message import N_, _, phrase
from factors.statistics import REPORTED_RANGES
from factors.vocabulary import CATEGORIES, label
from inventory.analysis.national.series import HerdYear, Series, Subject
from inventory.ledger.result.analysis import Check
from inventory.notes import Note, in_place, span, warning
from inventory.population.year_scales import is_slip

# These two are ours, not IPCC's: wide enough to pass what herds really do in a year.
JUMP_IN_HEADS, JUMP_A_HEAD = 0.3, 0.1
# So far may one herd lie outside the countries' means without a warning. Its store and its
# climate move the gases of manure far more than the animal does, and all poultry share one row.
ROOM, ROOM_OF_POULTRY, ROOM_OF_MANURE = 1.5, 3, 10
_KINDS = ("slip", "jump", "missing", "range")
_WARNINGS = {
    "jump": N_("Animals, or their emission per head, jump from one year to the next: {subjects}."),
    "missing": (
        N_(
            "Some animals are not listed in every year, so the years do not cover the same herds: "
            "{subjects}."
        )
    ),
    "range": N_(
        "A factor that your own values imply is unlike any that Annex I countries report: "
        "{subjects}."
    ),
}
MEASURES = {
    "enteric_ch4": (("enteric", "CH4"), N_("Enteric CH₄")),
    "manure_ch4": (("manure", "CH4"), N_("Manure CH₄")),
    "manure_n2o": (("manure", "N2O"), N_("Direct N₂O from manure")),
    "n_excretion": (("manure", "N2O"), N_("N excreted")),
}


def as_warning(check: Check) -> Note:
    """A finding as a warning of the result."""
    about = in_place(check["animals"].lower(), label(check["country"] or ""))
    if check["code"] == "range":
        about += phrase(" ({})", check["message"].rstrip("."))
    # A slip was asked about before the calculation, so what is left of it is a true jump.
    code = "jump" if check["code"] == "slip" else check["code"]
    return warning(f"check_{code}", _(_WARNINGS[code]), about)


def findings(series: Series, years: list[int | None], farm: bool = False) -> list[Check]:
    """All findings, the gravest kind first. Factors are judged in the last year."""
    found = [each for subject, own in series.items() for each in _over_time(subject, own, years)]
    found += _against_reports(series, years[-1], farm)
    return sorted(found, key=lambda each: _KINDS.index(each["code"]))


def _check(
    code: str, country: str | None, animals: str, year: int | None, words: str, usual: bool = False
) -> Check:
    return Check(
        code=code, country=country, animals=animals, year=year, message=words, by_defaults=usual
    )


def _over_time(
    subject: Subject, own: Mapping[int | None, HerdYear], years: list[int | None]
) -> Iterator[Check]:
    about, listed = (
        (subject[0], label(subject[1]) if subject[1] else _("all animals")),
        sorted(filter(None, own)),
    )
    for is_missing, run in groupby(filter(None, years), lambda year: year not in own):
        if is_missing and listed and (holes := list(run)):
            words = _("Not listed in {years}.", years=span(holes))
            yield _check("missing", *about, holes[0], words)
    for first, second in pairwise(listed):
        old, new = own[first], own[second]
        if not old.heads and not new.heads:
            continue
        ratio = new.heads / old.heads if old.heads and new.heads else 0
        if ratio and is_slip(ratio):
            words = _("{counts} One may be in thousands.", counts=_counts(old, first, new))
            yield _check("slip", *about, second, words)
        elif not ratio or _a_year(ratio, second - first) > JUMP_IN_HEADS:
            yield _check("jump", *about, second, _counts(old, first, new))
        if ratio and old.co2e_kg > 0 and new.co2e_kg > 0:
            rate = new.co2e_kg / old.co2e_kg / ratio
            if _a_year(rate, second - first) > JUMP_A_HEAD and not (old.lacking or new.lacking):
                words = _(
                    "CO₂e per head changes by {change:+,.0f} % from {first}.",
                    change=100 * (rate - 1),
                    first=first,
                )
                yield _check("jump", *about, second, words)


def _counts(old: HerdYear, year: int, new: HerdYear) -> str:
    return _(
        "From {was:,.0f} head in {year} to {now:,.0f}.", was=old.heads, year=year, now=new.heads
    )


def _a_year(ratio: float, years: int) -> float:
    return float(abs(ratio ** (1 / years) - 1))


def _against_reports(series: Series, year: int | None, farm: bool) -> Iterator[Check]:
    """Countries report by the rows of the reporting tables: all poultry as one, say."""
    rows: dict[tuple[str | None, str], list[HerdYear]] = defaultdict(list)
    for (country, category), own in series.items():
        if category and year in own and own[year].heads:
            rows[country, CATEGORIES[category].crt].append(own[year])
    for (country, row), herds in rows.items():
        for reported in REPORTED_RANGES.get(row, ()):
            slot, name = MEASURES[reported.measure]
            excreted = reported.measure == "n_excretion"
            kg = heads = 0.0
            for herd in herds:
                if (mass := herd.nitrogen_kg if excreted else herd.kg.get(slot)) is not None:
                    kg, heads = kg + mass, heads + herd.heads
            implied = kg / (heads or 1)
            if not heads or reported.low * 0.999 <= implied <= reported.high * 1.001:
                continue
            # A mean over all the animals says nothing where some of them have no figure.
            if excreted or not any(slot in herd.lacking for herd in herds):
                words = _(
                    "{name} is {implied:.3g} kg per head and year; {parties} countries report "
                    "{low:.3g} to {high:.3g}.",
                    name=_(name),
                    implied=implied,
                    parties=reported.parties,
                    low=reported.low,
                    high=reported.high,
                )
                defaults = not any(slot in herd.own for herd in herds)
                check = _check("range", country, _(reported.animals), year, words, defaults)
                room = ROOM_OF_POULTRY if row == CATEGORIES["turkeys"].crt else ROOM
                room = ROOM_OF_MANURE if reported.measure.startswith("manure") else room
                # One farm's store, or its pasture, may give next to none of a gas.
                least = 0 if farm and reported.measure.startswith("manure") else reported.low / room
                if least <= implied <= reported.high * room:
                    check["near"] = True
                yield check
