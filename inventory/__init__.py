"""Barnledger: greenhouse-gas and ammonia inventories from animal numbers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from inventory.version import __version__ as __version__

if TYPE_CHECKING:
    from inventory.calculation import calculate, read_population
    from inventory.calculator.factors import emission_factors
    from inventory.group.calculation import calculate_farms
    from inventory.problems import InputError
    from inventory.projection.calculation import project
    from inventory.reports.files import report
    from inventory.web.app import create_app

__all__ = [
    "InputError",
    "calculate",
    "calculate_farms",
    "create_app",
    "emission_factors",
    "project",
    "read_population",
    "report",
]

_HOMES = {
    "InputError": "problems",
    "calculate": "calculation",
    "calculate_farms": "group.calculation",
    "create_app": "web.app",
    "emission_factors": "calculator.factors",
    "report": "reports.files",
    "project": "projection.calculation",
    "read_population": "calculation",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `barnledger --help` loads neither numpy nor Flask.
    if name not in _HOMES:
        raise AttributeError(f"module 'inventory' has no attribute {name!r}")
    return getattr(import_module(f"inventory.{_HOMES[name]}"), name)
