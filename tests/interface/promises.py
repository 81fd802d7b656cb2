"""The interface as a list of promises, one a line, so that a narrowing shows as a missing line.

`python -m tests.interface.promises` adds today's to released.json, and never removes one.
"""

import inspect
import json
import tempfile
import typing
from pathlib import Path

import click

import factors
import inventory
from inventory.cli import main

RELEASED = Path(__file__).with_name("released.json")
LIMITS = {
    "minimum": min,
    "minLength": min,
    "minItems": min,
    "maximum": max,
    "maxLength": max,
    "maxItems": max,
}


class Interface:
    """What callers are offered, what is demanded of them, and the bounds on what they send."""

    def __init__(self, document, command=main):
        self.document, self.offers, self.demands, self.bounds = document, set(), set(), {}
        for path, methods in document["paths"].items():
            for method in methods.keys() - {"parameters"}:
                self._operation(f"{method.upper()} {path}", methods[method])
        self._command("barnledger", command)
        for package in (inventory, factors):
            for name in package.__all__:
                self._python(f"{package.__name__}.{name}", getattr(package, name))

    def _operation(self, place, operation):
        self.offers.add(place)
        for parameter in operation.get("parameters", ()):
            self._sent(
                f"{place} > {parameter['name']}", parameter["schema"], parameter.get("required")
            )
        body = operation.get("requestBody", {})
        for kind, content in body.get("content", {}).items():
            self._sent(f"{place} > {kind}", content["schema"], body.get("required"))
        for status, answer in operation["responses"].items():
            for kind, content in answer.get("content", {}).items() if int(status) < 400 else ():
                self._given(f"{place} < {status} {kind}", content["schema"])

    def _resolved(self, place, schema, role):
        """A named schema is listed once, and referred to."""
        while "$ref" in schema:
            name = schema["$ref"].rpartition("/")[2]
            self.offers.add(f"{place} is {name}")
            place, schema = f"{role} {name}", self.document["components"]["schemas"][name]
        self.offers.add(place)
        types = schema.get("type", [])
        return place, schema, [types] if isinstance(types, str) else types

    def _sent(self, place, schema, required=False):
        if required:
            self.demands.add(f"{place} is required")
        place, schema, types = self._resolved(place, schema, "sent")
        self.offers |= {f"{place} may be {each}" for each in (*types, *schema.get("enum", ()))}
        self.demands |= {
            f"{place} has {key}" for key in (*LIMITS, "enum", "pattern") if key in schema
        }
        self.bounds |= {f"{place} {key}": schema[key] for key in LIMITS if key in schema}
        for name, inner in schema.get("properties", {}).items():
            self._sent(f"{place} > {name}", inner, name in schema.get("required", ()))
        if "items" in schema:
            self._sent(f"{place} > []", schema["items"])

    def _given(self, place, schema):
        if ways := schema.get("anyOf"):  # A named object, or null.
            self._given(f"{place} < not null", ways[0])
            schema = {"type": ["object", "null"]}
        own, (place, schema, types) = place, self._resolved(place, schema, "given")
        self.offers |= {own, *([f"{own} is always object"] if types == ["object"] else [])}
        self.offers |= {f"{place} is always {' or '.join(types)}"} if types else set()
        self.offers |= {f"{place} always has {name}" for name in schema.get("required", ())}
        for name, inner in schema.get("properties", {}).items():
            self._given(f"{place} < {name}", inner)
        if "items" in schema:
            self._given(f"{place} < []", schema["items"])

    def _command(self, place, command):
        self.offers.add(place)
        context = click.Context(command)
        for parameter in command.params:
            for flag in parameter.opts:
                self.offers |= {
                    f"{place} {flag}",
                    *(
                        f"{place} {flag} may be {each}"
                        for each in getattr(parameter.type, "choices", ())
                    ),
                }
                if parameter.required:
                    self.demands.add(f"{place} > {flag} is required")
        for name in command.list_commands(context) if isinstance(command, click.Group) else ():
            self._command(f"{place} {name}", command.get_command(context, name))

    def _python(self, place, thing):
        self.offers.add(place)
        if inspect.isclass(thing):
            for name in (name for name in vars(thing) if not name.startswith("_")):
                self._python(f"{place}.{name}", getattr(thing, name))
        elif inspect.isfunction(thing):
            for number, (name, parameter) in enumerate(inspect.signature(thing).parameters.items()):
                if typing.get_origin(parameter.annotation) is typing.Unpack:
                    options = typing.get_args(parameter.annotation)[0].__annotations__
                    self.offers |= {f"{place} takes {option}" for option in options}
                    continue
                self.offers.add(f"{place} takes {name} at {number}")
                if parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD:
                    self.demands.add(f"{place} > {name} is required")

    def breaks(self, released):
        """What a program written against a release could no longer rely on."""
        offered = set(released["offers"])
        found = [f"gone: {line}" for line in offered - self.offers]
        for line in self.demands - set(released["demands"]):
            # Something new may demand what it likes.
            subject = line.removesuffix(" is required").rpartition(
                " > " if line.endswith(" is required") else " has "
            )[0]
            found += [f"new demand: {line}"] * (subject in offered)
        for key, old in released["bounds"].items():
            new = self.bounds.get(key, old)
            found += [f"narrower: {key}"] * (LIMITS[key.split()[-1]](old, new) != new)
        return sorted(found)


def todays_document():
    with tempfile.TemporaryDirectory() as folder:
        return inventory.create_app(folder).test_client().get("/api/v1/openapi.json").json


if __name__ == "__main__":
    today = Interface(todays_document())
    if RELEASED.exists() and (broken := today.breaks(json.loads(RELEASED.read_text()))):
        raise SystemExit("\n".join(broken))
    lists = {"offers": sorted(today.offers), "demands": sorted(today.demands)}
    RELEASED.write_text(
        json.dumps({**lists, "bounds": dict(sorted(today.bounds.items()))}, indent=0) + "\n"
    )
