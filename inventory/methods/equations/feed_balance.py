"""Tier 2 excretion: what is eaten, less what is kept. Amounts are a head and day."""

from inventory.methods.equations import DAYS_A_YEAR, Values, equation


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
