"""Tables as statistics offices publish them, brought to one row a place, year and category.

`propose` guesses a `reading`, `prove` holds it to arithmetic and to FAO's herds, and `apply`
counts by it. `files` takes all the tables of a file through the three.
"""

from inventory.population.published.files import from_published

__all__ = ["from_published"]
