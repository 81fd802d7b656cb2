"""Equations of methane, nitrous oxide and ammonia."""

from inventory.methods.equations import DAYS_A_YEAR, Values, equation


@equation("kg CH4/head/yr", "IPCC equation 10.21")
def enteric_methane(gross_energy: Values, ym_pct: Values, methane_energy: Values) -> Values:
    """Methane from the share Ym of the energy eaten."""
    return gross_energy * ym_pct / 100 * DAYS_A_YEAR / methane_energy


@equation("g CH4/kg VS", "IPCC equation 10.23")
def methane_yield(capacity: Values, conversion: Values, density: Values) -> Values:
    """Methane from a kg of volatile solids in one manure system.

    Args:
        capacity: Bo, the most methane that the manure can give, m³ a kg VS.
        conversion: MCF, the fraction of Bo that the system realises.
        density: kg in a m³ of methane.
    """
    return capacity * conversion * density * 1000


@equation("kg CH4/head/yr", "IPCC equation 10.22")
def manure_methane(volatile_solids: Values, methane_yield: Values) -> Values:
    """Methane from kg of volatile solids a head and year, at a yield in g a kg."""
    return volatile_solids * methane_yield / 1000


@equation("kg N2O/head/yr")
def nitrous_oxide(nitrogen: Values, factor: Values, n2o_per_n: Values) -> Values:
    """N2O from kg N a head and year, of which `factor` becomes N2O-N."""
    return nitrogen * factor * n2o_per_n


@equation("fraction", "IPCC 2019, equations 10.34A and 10.34B")
def nitrogen_loss(volatilised: Values, leached: Values, ef3: Values, n2_ratio: Values) -> Values:
    """The fraction of N that storage loses: as NH3 and NOx, in water, as N2O and as N2."""
    return volatilised + leached + ef3 + n2_ratio * ef3


@equation("kg N/head/yr", "IPCC equation 10.34")
def nitrogen_applied(excreted: Values, managed: Values, lost: Values) -> Values:
    """N that reaches the field; `managed` and `lost` are fractions of what is excreted."""
    return excreted * (managed - lost)


_TIER_2 = "EMEP/EEA 3.B, Tier 2"


@equation("fraction", _TIER_2)
def share_of_year(days: Values) -> Values:
    """Days a year as a fraction."""
    return days / DAYS_A_YEAR


@equation("kg/head/yr", _TIER_2)
def straw_used(straw: Values, straw_days: Values, share_on_straw: Values) -> Values:
    """The table's straw, scaled from its days in the house to the real ones."""
    return straw * share_on_straw * DAYS_A_YEAR / straw_days


@equation("kg/head/yr")
def straw_for(straw: Values, excreted: Values, excreted_in_table: Values) -> Values:
    """The table's straw, scaled from its animal to one that excretes more or less."""
    return straw * excreted / excreted_in_table


@equation("kg N/head/yr", _TIER_2)
def tan_in_slurry(tan: Values, nitrogen: Values, mineralised: Values) -> Values:
    """TAN in stored slurry, where some of the organic N turns into more."""
    return tan + mineralised * (nitrogen - tan)


@equation("kg N2O/kg N", "IPCC equations 11.1, 11.9 and 11.10")
def fertiliser_n2o(
    ef1: Values, volatilised: Values, ef4: Values, leached: Values, ef5: Values, n2o_per_n: Values
) -> Values:
    """Direct and indirect N2O from a kg of N in synthetic fertiliser."""
    return (ef1 + volatilised * ef4 + leached * ef5) * n2o_per_n
