"""The language that a caller asks for: beside the request, or else in its JSON."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from factors.language import SPOKEN, _
from factors.language.catalogue import Language, load, own_names
from inventory.problems import InputError, Problem, quoted

_CHOSEN = ContextVar("language is chosen", default=False)


@contextmanager
def in_language(name: object) -> Iterator[None]:
    """Every door works inside this. Without a name, the language stays until `prefer` is told."""
    spoken = SPOKEN.set(_named(name) if name else SPOKEN.get())
    chosen = _CHOSEN.set(bool(name) or _CHOSEN.get())
    try:
        yield
    finally:
        _CHOSEN.reset(chosen)
        SPOKEN.reset(spoken)


def prefer(name: object) -> None:
    """The `lang` within what was sent holds from here on, unless the door was given one."""
    language = _named(name) if name else None
    if language and not _CHOSEN.get():
        SPOKEN.set(language)


def code_of(name: object) -> str | None:
    """That of the catalogue for a name such as `fr`, `FR` or `fr-CA`, if there is one."""
    codes = {code.lower(): code for code in own_names()}
    written = str(name).strip().lower().replace("-", "_")
    return codes.get(written) or codes.get(written.partition("_")[0])


def _named(name: object) -> Language:
    if code := code_of(name):
        return load(code)
    words = _(
        "{name} is no language that Barnledger has. Use one of: {names}.",
        name=quoted(name),
        names=", ".join(own_names()),
    )
    raise InputError(Problem(words, "lang", value=str(name)[:200]))
