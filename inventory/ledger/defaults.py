"""What a calculation takes unless it is told. The command's help reads it, so it stays light."""

METHODS = ("ipcc2019", "emep", "measured")
GROUPS = ("country", "year", "category")
DRAWS = 10_000
SEED = 0
