"""One stream of manure through the chain, and its factor at each stage."""

from dataclasses import dataclass
from functools import cached_property

from factors.language import N_, _, joined, phrase
from factors.vocabulary import TECHNIQUES, label
from inventory.methods import techniques
from inventory.methods.equations import Equation
from inventory.methods.manure_systems import BURNED, UNSTORED, Way
from inventory.methods.parts import Sparse, merging
from inventory.methods.recipe import Recipe
from inventory.methods.terms import Term, qualified, step
from inventory.notes import assumption

KG_N = "kg N/head/yr"
_ONWARD = {
    UNSTORED: N_("spread at once"),
    BURNED: N_("burned"),
    "slurry": N_("stored as slurry"),
    "solid": N_("stored solid"),
}


@dataclass(frozen=True, eq=False)
class Manure:
    """Manure that goes one way, with the recipe that finds its factors.

    Attributes:
        housed: Its share of all excreta.
        yard: The share of all excreta that joins it from yards.
        bedded: The share of the year on straw, where yards make that more than `housed`.
        acid: The technique that treats all of it, at each stage where that acts.
    """

    recipe: Recipe
    way: Way
    housed: Term
    yard: Term | None = None
    bedded: Term | None = None
    acid: str = ""

    def step(self, name: str, equation: Equation, *inputs: Term, unit: str = "") -> Term:
        """A step that is taken for each stream."""
        return step(phrase("{} [{}]", name, self._name), equation, *inputs, unit=unit)

    @cached_property
    def _name(self) -> str:
        way = self.way
        words = [label(way.house), *[_(_ONWARD[way.store])] * (way.store != way.house)]
        words += [_("covered")] * bool(way.cover) + [label(self.acid)] * bool(self.acid)
        return joined(words, ", ").lower()

    def factor(self, parameter: str, kind: str) -> Term:
        """The factor for slurry or solid manure; that of solid if the animal has no slurry."""
        term = self.recipe.find(parameter, variant=kind)
        if term is None:
            text = _(
                "EMEP/EEA has no slurry factors for {subjects}: those of solid manure are used."
            )
            note = assumption("stand_in", text, self.recipe.animals)
            term = self.recipe.look_up(parameter, variant="solid").noting(note)
        return term.named(qualified(term.name, kind))

    @merging
    def abated(self, stage: str, factor: Term) -> Term:
        """A stage's factor, after the techniques that keep the nitrogen in the manure."""
        cuts = techniques.acting(self.recipe, stage, self.way)
        if by_acid := cuts.where(lambda cut: cut.key == self.acid):
            factor = techniques.less(factor, by_acid.terms()[0], label(self.acid).lower())
        apart = techniques.FOLLOWED, "air"
        cuts = cuts.where(lambda cut: TECHNIQUES[cut.key].group not in apart)
        cover = self.way.cover and stage == "storage"
        implied = techniques.cut(self.recipe, stage, self.way.cover) if cover else None
        if implied and cuts:
            # Covers do not add up: where there are two, the better one counts.
            text = _("The manure_system of {subjects} has a cover. Of two, only the better counts.")
            note, least = assumption("covered_already", text, self.recipe.animals), implied.value
            reads = [
                column for cut in cuts.items() for column in techniques.share_of(cut.key).reads
            ]
            implied = implied.noting(note, reads=tuple(reads))
            cuts = cuts.where(lambda cut: (cut.term.value or 0) > (least or 0))
        return techniques.abated(factor, cuts, implied)

    @property
    def scrubbers(self) -> Sparse[techniques.Cut]:
        """The cuts of those that clean the house's air."""
        return techniques.of_group(techniques.acting(self.recipe, "housing", self.way), "air")

    def scrubbed(self, loss: Term) -> Term:
        """What gets past the scrubbers, of the ammonia that the house's air carries."""
        return techniques.abated(loss, self.scrubbers)
