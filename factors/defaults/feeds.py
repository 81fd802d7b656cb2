"""What the database knows of feeds and rations."""

from factors.catalog import Catalog, match
from factors.factor import Factor
from factors.vocabulary import FEEDS


def ingredients(catalog: Catalog, ration: str) -> list[Factor]:
    """The shares of a named ration. Each one's variant is its ingredient."""
    return match(catalog, ("all", "ration_share", ""), lambda _name: (ration,), every="variant")


def has_footprint(catalog: Catalog, feed: str) -> bool:
    """Whether an ingredient or ration has one."""
    return bool(FEEDS[feed].animals) or f"feed.co2e.{FEEDS[feed].made_of or feed}" in catalog


def typical_ration(category: str) -> str | None:
    """The ration of an animal whose row names none."""
    return next((key for key, each in FEEDS.items() if category in each.typical_for.split()), None)
