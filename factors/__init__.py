"""The curated database of emission factors."""

from factors.catalog import Catalog, load_catalog
from factors.factor import Factor

__all__ = ["Catalog", "Factor", "load_catalog"]
