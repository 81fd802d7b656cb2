"""The JSON API under /api/v1, and its OpenAPI document."""

from flask import Flask
from flask_smorest import Api

from inventory.version import __version__
from inventory.web.api import (
    calculations,
    components,
    derivations,
    factors,
    groups,
    projections,
    saved,
    vocabulary,
)

PREFIX = "/api/v1"
_INFO = {"description": "Barnledger: greenhouse-gas and ammonia inventories from animal numbers."}


class _Api(Api):  # type: ignore[misc]
    DEFAULT_ERROR_RESPONSE_NAME = None  # Each route lists its own errors, as problem details.


def register(app: Flask) -> None:
    """Add the routes."""
    app.config.update(
        API_TITLE="Barnledger",
        API_VERSION=__version__,
        OPENAPI_VERSION="3.1.0",
        OPENAPI_URL_PREFIX=PREFIX,
        API_SPEC_OPTIONS={"info": _INFO},
    )
    app.json.sort_keys = False  # type: ignore[attr-defined]
    api = _Api(app)
    components.register(api.spec)
    for blueprint in (
        calculations.calculations_api,
        calculations.populations_api,
        calculations.comparisons_api,
        groups.blueprint,
        projections.blueprint,
        derivations.blueprint,
        factors.blueprint,
        vocabulary.blueprint,
        saved.inventories_api,
        saved.factor_sets_api,
    ):
        api.register_blueprint(blueprint, url_prefix=PREFIX)
    app.extensions["openapi"] = api.spec
