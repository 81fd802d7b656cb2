"""The steps from a file to its result. Each is cached, so a click repeats only what it changes."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from inventory.calculation import ledger_of, work_out
from inventory.ledger.ledger import Ledger
from inventory.ledger.result import Result
from inventory.population.hints import Hints
from inventory.population.read_log import ReadLog
from inventory.population.reader import read_provisionally
from inventory.problems import InputError
from inventory.projection.calculation import history_request
from inventory.request.building import (
    SHAPING_FORMATS,
    Request,
    Source,
    animals_of,
    inventory_request,
)
from inventory.request.options import OF_THE_FILE, Options, only
from inventory.web.cache import cached

_T = TypeVar("_T")


@dataclass(frozen=True)
class Outcome(Generic[_T]):
    """What a step gave, or its refusal. The read log tells how the file was read in either case."""

    value: _T | InputError
    read_log: ReadLog


@dataclass(frozen=True)
class Calculation:
    """A result with its ledger. `name` and `own_options` are those of a JSON request itself."""

    ledger: Ledger
    result: Result
    name: str
    own_options: Options


@dataclass(frozen=True)
class Steps:
    """A file with the options of a page's address.

    Attributes:
        subject: Names the file's content, which never changes.
        load: Gives that content. It is called only if the file must be read.
    """

    subject: Hashable
    load: Callable[[], Source]
    options: Options

    def read(self) -> Outcome[Source]:
        """The source, with its animals as a population. Questions about them may still be open."""

        def work(read_log: ReadLog) -> Source:
            source = self.load()
            animals = animals_of(source, self.options)
            content = animals.content if isinstance(animals.content, bytes) else [*animals.content]
            population = read_provisionally(
                content, animals.hints, read_log, animals.farm is not None
            )
            return replace(source, animals=population)

        key = only(self.options, {*OF_THE_FILE, "farm"})
        return cached(self.subject, "read", key, lambda: attempt(work, ReadLog()))

    def checked(self) -> Outcome[None]:
        """The refusal, if the methods' needs or a doubt about a value would stop a calculation."""

        def work(source: Source, read_log: ReadLog) -> None:
            ledger_of(_as_read(inventory_request(source, self.options)), read_log)

        return cached(self.subject, "checked", self.options, lambda: self._after_reading(work))

    def calculated(self, wanted: str | None) -> Outcome[Calculation]:
        """The result for the page, which serves the downloads too unless their format shapes it."""
        shaping = wanted if wanted in SHAPING_FORMATS else None

        def work(source: Source, read_log: ReadLog) -> Calculation:
            request = _as_read(inventory_request(source, self.options, True, shaping))
            return Calculation(*work_out(request, read_log=read_log), source.name, source.options)

        key = self.options, shaping
        return cached(self.subject, "calculated", key, lambda: self._after_reading(work))

    def history(self) -> Outcome[Calculation]:
        """The inventory that a projection starts from, whatever its plan."""

        def work(source: Source, read_log: ReadLog) -> Calculation:
            request = _as_read(history_request(source, self.options))
            return Calculation(*work_out(request, read_log=read_log), source.name, source.options)

        key = only(self.options, self.options.keys() - {"plan"})
        return cached(self.subject, "history", key, lambda: self._after_reading(work))

    def _after_reading(self, work: Callable[[Source, ReadLog], _T]) -> Outcome[_T]:
        read = self.read()
        source = read.value
        if isinstance(source, InputError):
            return Outcome(source, read.read_log)
        # A calculation adds its own questions to the reader's.
        read_log = replace(read.read_log, questions=list(read.read_log.questions))
        return attempt(lambda read_log: work(source, read_log), read_log)


def _as_read(request: Request) -> Request:
    """The request without its hints, which its population has been through already."""
    return replace(request, animals=replace(request.animals, hints=Hints()))


def attempt(work: Callable[[ReadLog], _T], read_log: ReadLog) -> Outcome[_T]:
    """What some work gives, or its refusal."""
    try:
        return Outcome(work(read_log), read_log)
    except InputError as error:
        # Its frames would keep all their data alive.
        error.__traceback__ = error.__context__ = error.__cause__ = None
        return Outcome(error, read_log)
