"""A ruminant's energy, a head and day, by IPCC's Tier 2.

The arguments after the animal's own figures are coefficients from the database.
"""

from inventory.methods.equations import DAYS_A_YEAR, Values, equation

_MJ = "MJ/head/day"


@equation(_MJ, "IPCC equation 10.3")
def maintenance(weight: Values, cfi: Values, exponent: Values) -> Values:
    """Net energy that keeps the animal as it is."""
    return cfi * weight**exponent


@equation(_MJ, "IPCC equation 10.6")
def cattle_growth(
    gain_g: Values,
    weight: Values,
    mature_weight: Values,
    sex: Values,
    energy: Values,
    weight_exponent: Values,
    gain_exponent: Values,
) -> Values:
    """Net energy for the growth of cattle and buffalo."""
    maturity = (weight / (sex * mature_weight)) ** weight_exponent
    return energy * maturity * (gain_g / 1000) ** gain_exponent


@equation(_MJ, "IPCC equation 10.7")
def lamb_growth(gain_g: Values, weight: Values, a: Values, b: Values) -> Values:
    """Net energy for the growth of sheep and goats; `weight` is midway through it."""
    return gain_g / 1000 * (a + b * weight)


@equation()
def by_fat(fat_pct: Values, base: Values, slope: Values) -> Values:
    """The energy of milk (10.8), or its protein (10.33): both rise with its fat."""
    return base + slope * fat_pct


@equation(_MJ, "IPCC equation 10.11")
def work(maintenance: Values, hours: Values, share_an_hour: Values) -> Values:
    """Net energy for draught."""
    return share_an_hour * maintenance * hours


@equation(_MJ, "IPCC equation 10.12")
def wool(wool_kg_year: Values, energy: Values) -> Values:
    """Net energy for the fleece."""
    return energy * wool_kg_year / DAYS_A_YEAR


@equation(_MJ, "IPCC equation 10.13")
def pregnancy(maintenance: Values, pregnant_pct: Values, coefficient: Values) -> Values:
    """Net energy for pregnancy, over the whole herd and year."""
    return coefficient * maintenance * pregnant_pct / 100


@equation("fraction", "IPCC equations 10.14 and 10.15")
def efficiency(digestibility_pct: Values, a: Values, b: Values, c: Values, d: Values) -> Values:
    """Net energy for each of digested energy: REM or REG, by the coefficients."""
    return a - b * digestibility_pct + c * digestibility_pct**2 - d / digestibility_pct


@equation(_MJ, "IPCC equation 10.16")
def gross_energy(digested: Values, digestibility_pct: Values) -> Values:
    """Energy eaten."""
    return digested / (digestibility_pct / 100)


@equation("kg N/head/day", "IPCC equation 10.33")
def nitrogen_in_gain(
    gain_g: Values, growth_energy: Values, most: Values, less: Values, protein_per_n: Values
) -> Values:
    """N in the growth of cattle: the more energy a kg holds, the less protein."""
    return (most * gain_g / 1000 - less * growth_energy) / 1000 / protein_per_n
