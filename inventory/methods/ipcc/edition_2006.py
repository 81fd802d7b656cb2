"""Tier 1 of the 2006 Guidelines."""

from factors.message import N_, _, phrase
from factors.vocabulary import SYSTEMS, TEMPERATURES
from inventory.methods.equations import arithmetic
from inventory.methods.ipcc.both_editions import Ipcc
from inventory.methods.manure_systems import Share
from inventory.methods.parts import merging, part
from inventory.methods.profile import COUNTRY
from inventory.methods.recipe import Choice, Unplaced
from inventory.methods.terms import Term, step
from inventory.notes import assumption


class Ipcc2006(Ipcc):
    """Methane a head by temperature, for developed and developing countries."""

    name = "ipcc2006"
    title = N_("IPCC 2006")
    summary = N_(
        "The 2006 IPCC Guidelines: enteric and manure CH₄, and direct and indirect N₂O from "
        "manure, fields and pasture. Gaps in its tables are filled in the same way as in FAOSTAT."
    )

    def regional_shares(self) -> list[Share]:
        """The region's systems, with a word on where they are from and what they add up to."""
        shares = super().regional_shares()
        notes = []
        if any(share.term.factor and share.term.factor.source == "ipcc1996" for share in shares):
            text = _(
                "IPCC 2006 has no manure systems for {subjects}: those of the 1996 Guidelines are "
                "used."
            )
            notes.append(assumption("shares_1996", text, self.animals))
        if abs(sum(share.term.value or 0 for share in shares) - 1) > 1e-9:
            text = _(
                "The shares of manure systems are used as printed, though they do not add up to "
                "100 %: {subjects}."
            )
            notes.append(assumption("shares_as_printed", text, self.animals))
        return [Share(system, term.noting(*notes)) for system, term in shares]

    def manure_methane(self) -> Term:
        """By Tables 10.14 to 10.16, which assume the region's systems; else by equation 10.23."""
        told = self.own_shares or self.profile.gives("outdoor_share")
        if self.own.solids or (told and self.find("bo")):
            return self.methane_from_solids(self.shares)
        a_head = self._printed_methane()
        if (computed := self.or_by_own_yield(a_head)) is not a_head:
            return computed
        return self.as_treated(a_head, by_covers=True)

    def _printed_methane(self) -> Term:
        if self.animal.key != "layers" or self.productivity.names != ("developed",):
            return self.look_up("manure_ch4")
        liquid = self.shares.where(lambda share: SYSTEMS[share.system].state == "liquid").terms()
        wet_share = step(_("Share of wet manure"), arithmetic.total, *liquid, unit="fraction")
        dry, wet = (self.look_up("manure_ch4", variant=kind) for kind in ("dry", "wet"))
        text = _(
            "Laying hens take IPCC's factor for wet manure on the liquid share of the 1996 "
            "Guidelines, and that for dry manure on the rest, as FAOSTAT does."
        )
        note = assumption("wet_layers", text)
        return step(_("Manure CH₄ per head"), arithmetic.blend, dry, wet, wet_share).noting(note)

    def storage_loss(self) -> Term:
        """Table 10.23's total."""
        return self.nitrogen.by_system("frac_loss", _("Share lost in storage"))

    @merging
    def system_yield(self, system: str) -> Term:
        """By equation 10.23."""
        return self.methane_yield(system, self.look_up("bo"), self.conversion(system))

    @part
    def productivity(self) -> Choice:
        """This edition's classes are developed and developing countries."""
        development = self.profile.development
        if not development:
            raise Unplaced("region")
        if development == "developed":
            text = _(
                "Where IPCC 2006 distinguishes developed from developing countries, developed "
                "countries' factors apply to {subjects}."
            )
        else:
            text = _(
                "Where IPCC 2006 distinguishes developed from developing countries, developing "
                "countries' factors apply to {subjects}."
            )
        return Choice((development,), (assumption("development", text, COUNTRY),))

    @part
    def climate(self) -> Choice:
        """The whole degree, then its band."""
        degree = self.profile.degree
        if degree is None:
            raise Unplaced("temperature_c")
        band = next(band.key for band in TEMPERATURES.values() if degree in band.degrees)
        names = (f"{degree}c", band)
        if self.profile.gives("temperature_c"):
            return Choice(names, reads=("temperature_c",))
        if self.profile.degree_fitted:
            text = _(
                "The temperature is inferred from FAOSTAT's results, limited to IPCC's 10 to 28 "
                "°C, and may differ from that where the animals are. Give temperature_c to "
                "correct it: {subjects}."
            )
        else:
            text = _(
                "The temperature is the national mean, limited to IPCC's 10 to 28 °C, and may "
                "differ from that where the animals are. Give temperature_c to correct it: "
                "{subjects}."
            )
        return Choice(
            names, (assumption("temperature", text, phrase("{} ({} °C)", COUNTRY, degree)),)
        )
