"""Records that are each possible, but unlikely together."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from factors import load_catalog
from factors.language import _, numeral
from factors.vocabulary import label
from inventory.ledger.postings import Posting
from inventory.methods.equations import DAYS_A_YEAR
from inventory.methods.footprint.records import FAMILIES, Records, is_typical
from inventory.methods.profile import Profile, Site
from inventory.methods.recipe import Gap
from inventory.methods.terms import Evaluation, Term
from inventory.population.columns import RECORDS
from inventory.tables.labels import Floats

# Our own bounds, as multiples of what is typical.
ROOM_AT_SALE = 1.7
_TOLD = {*RECORDS, "eggs_kg", "live_weight_sold_kg", "days_alive"}


class _Ratio(NamedTuple):
    """A figure of each row, what is typical, the multiples of that which pass, and the cure."""

    name: str
    values: Floats
    usual: float | Floats
    room: tuple[float, float]
    cure: str


def of_records(posting: Posting) -> Iterator[tuple[str, Floats, str]]:
    """A figure in doubt, how many times too far out each row is, and words on the worst."""
    profile = posting.sheet.profile
    if not profile.given & _TOLD or (check := _Checks(posting)).own.animal.family not in FAMILIES:
        return
    for find in (check.days, check.growth, check.eggs, check.weight, check.bought, check.feed):
        with suppress(Gap), np.errstate(all="ignore"):
            for name, values, usual, (low, high), cure in find():
                far = np.nan_to_num(
                    np.fmax(values / usual / high, usual * low / values), posinf=1e9
                )
                far *= posting.columns["population"] > 0
                if far[row := int(far.argmax())] > 1:
                    words = _(
                        "In row {row}, {animals} have {value} for the {figure}, where about "
                        "{usual} is expected.",
                        row=posting.lines[row],
                        animals=label(profile.category).lower(),
                        figure=name,
                        value=_short(values[row]),
                        usual=_short(np.broadcast_to(usual, far.shape)[row]),
                    )
                    yield name, far, f"{words} {cure}"


def _short(value: float) -> str:
    return numeral(value, ",.0f" if value >= 100 else ".3g")


class _Checks:
    def __init__(self, posting: Posting) -> None:
        profile, catalog = posting.sheet.profile, load_catalog()
        self.given, self.key, self.shape = profile.given, profile.category, posting.lines.shape
        self.own = Records(profile, catalog)
        self.bare = Records(Profile(profile.category, Site(), frozenset()), catalog)
        self._rows, self._one = Evaluation(posting.columns), Evaluation({"population": 1.0})

    def days(self) -> Iterator[_Ratio]:
        if days := self.own.own("days_alive"):
            usual, cure = self._usual(self.bare.value("days_alive")), _("Is it in weeks?")
            yield _Ratio(_("days a flock"), self._of(days), usual, (0.2, np.inf), cure)

    def growth(self) -> Iterator[_Ratio]:
        # Rabbits' days may count from birth or from weaning.
        if (days := self.own.own("days_alive")) and self.key not in ("layers", "rabbits"):
            gain = self._of(self.own.final_weight) - self._of(self.own.value("start_weight_kg"))
            daily = 1000 * self._usual(self.bare.gain) / DAYS_A_YEAR
            cure = _("Check days_alive, and give the weight when sold.")
            yield _Ratio(_("gain in g a day"), 1000 * gain / self._of(days), daily, (0, 1.8), cure)

    def eggs(self) -> Iterator[_Ratio]:
        if eggs := self.own.own("eggs_kg"):
            daily = 1000 * self._of(eggs) / self._of(self.own.count.average) / DAYS_A_YEAR
            cure = _("eggs_kg is their weight in kg: not a count, dozens or tonnes.")
            usual = self._usual(self.bare.value("egg_mass_g_day"))
            yield _Ratio(_("g of egg a hen and day"), daily, usual, (0.1, 1.3), cure)

    def weight(self) -> Iterator[_Ratio]:
        if total := self.own.own("live_weight_sold_kg"):
            sold, low = self._of(self.own.sold), 0.25
            if self.key == "layers":  # In one year none may be sold, and in the next all.
                sold, low = np.maximum(sold, self._of(self.own.count.average)), 0
            usual = self._of(self.own.value("final_weight_kg"))
            cure = _("Check live_weight_sold_kg, the days, and what the number of animals counts.")
            name = _("kg of each animal sold")
            yield _Ratio(name, self._of(total) / sold, usual, (low, ROOM_AT_SALE), cure)

    def bought(self) -> Iterator[_Ratio]:
        if (bought := self.own.own("animals_bought")) and self.own.animal.family == "poultry":
            cure = _("What is sold follows the second: give cycles_per_year or empty_days.")
            if self.key == "layers":
                cure = _(
                    "Leave animals_bought empty, and the pullets are spread over their laying."
                )
            name, room = _("animals bought"), (0.85, 1.15)
            yield _Ratio(name, self._of(bought), self._of(self.own.placed), room, cure)

    def feed(self) -> Iterator[_Ratio]:
        if self.own.kept:
            usual = self._usual(self.bare.feed) / self._usual(self.bare.output)
            # Weaners, and rabbits without their does, need far less than the typical animal.
            room = 0.7 if self.own.animal.family == "poultry" else 0.55, 2.0
            cure = _("Check the units of feed and output, and what the number of animals counts.")
            if (
                "feed_kg" in self.given
                and is_typical(self.own.output)
                and "feed_conversion" not in self.given
            ):
                room = 0.85, 1.15
                cure = _("The output rests on typical values. Give the days, and what was sold.")
            implied = self._of(self.own.feed) / self._of(self.own.output)
            yield _Ratio(_("feed conversion"), implied, usual, room, cure)

    def _of(self, term: Term) -> Floats:
        return np.broadcast_to(self._rows[term], self.shape)

    def _usual(self, term: Term) -> float:
        return float(self._one[term])
