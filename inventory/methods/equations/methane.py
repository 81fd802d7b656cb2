"""Methane from digestion and from manure."""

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
