"""Equations of what an animal needs, eats and excretes."""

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


@equation("kg/head/day")
def dry_matter(feed: Values, dry_matter_pct: Values) -> Values:
    """The feed without its water."""
    return feed * dry_matter_pct / 100


@equation("kg N/head/day", "IPCC 2019, equation 10.32A")
def nitrogen_intake(feed: Values, crude_protein_pct: Values, protein_per_n: Values) -> Values:
    """N eaten, from kg of feed and its protein on the same basis."""
    return feed * crude_protein_pct / 100 / protein_per_n


@equation("kg N/head/day", "IPCC 2019, equations 10.33C to 10.33E")
def nitrogen_kept(grams: Values, nitrogen_content: Values) -> Values:
    """N that goes into grams of growth or of egg."""
    return grams / 1000 * nitrogen_content


@equation("kg N/head/day", "IPCC 2019, equation 10.33A")
def nitrogen_in_pregnancy(
    piglets_a_year: Values, birth_weight: Values, nitrogen_content: Values, correction: Values
) -> Values:
    """N that a sow puts into her litters before birth."""
    return nitrogen_content * piglets_a_year * birth_weight / correction / DAYS_A_YEAR


@equation("kg N/head/day", "IPCC 2019, equation 10.33B")
def nitrogen_in_piglets(
    piglets_a_year: Values,
    birth_weight: Values,
    weaning_weight: Values,
    nitrogen_content: Values,
    digestibility: Values,
) -> Values:
    """N that a sow's litters take from her milk."""
    growth = piglets_a_year * (weaning_weight - birth_weight)
    return nitrogen_content * growth / digestibility / DAYS_A_YEAR


@equation("kg N/head/yr", "IPCC 2019, equation 10.31A")
def nitrogen_balance(intake: Values, retained: Values) -> Values:
    """N excreted in a year."""
    return (intake - retained) * DAYS_A_YEAR


@equation("kg VS/head/day", "IPCC equation 10.24")
def solids_from_feed(
    dry_matter: Values, digestibility_pct: Values, urinary_energy: Values, ash: Values
) -> Values:
    """Volatile solids. IPCC's 18.45 MJ a kg turns feed into energy and back, and so cancels."""
    return dry_matter * (1 - digestibility_pct / 100 + urinary_energy) * (1 - ash)


@equation("kg VS/head/yr", "IPCC equation 10.22A")
def volatile_solids(rate: Values, live_weight: Values) -> Values:
    """Volatile solids, from kg a day for each 1,000 kg of animal and its weight in kg."""
    return rate * live_weight / 1000 * DAYS_A_YEAR


@equation("kg N/head/yr", "IPCC equation 10.30")
def nitrogen_excreted(rate: Values, live_weight: Values) -> Values:
    """Nitrogen, from kg a day for each 1,000 kg of animal and its weight in kg."""
    return rate * live_weight / 1000 * DAYS_A_YEAR


@equation("kg VS/head/yr")
def yearly_solids(daily: Values) -> Values:
    """Volatile solids, from kg a head and day."""
    return daily * DAYS_A_YEAR
