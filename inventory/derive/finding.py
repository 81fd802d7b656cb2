"""What a derivation gives."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from inventory.derive.dates import Timestamps
from inventory.derive.intervals import Estimate
from inventory.tables.categorical import Categorical, Floats, Mask, group_rows

Texts = npt.NDArray[np.object_]
Cell = float | str | None
Record = Mapping[str, Cell | Floats]
Summary = dict[str, Cell | Floats | Record | Sequence[Record]]
Columns = dict[str, npt.NDArray[Any] | Timestamps]


class Trace(NamedTuple):
    """Points that were measured, or with `line` a curve. Those of one name share a colour."""

    name: str
    x: Floats
    y: Floats
    line: bool = False


@dataclass(frozen=True)
class Plot:
    """Data and fit. With `dates`, x is in days since 1970."""

    title: str
    x_label: str
    y_label: str
    traces: Sequence[Trace]
    dates: bool = False


@dataclass(frozen=True)
class Surface:
    """Values at the places `cells`, and the places that were `sampled`; both are rows of x, y."""

    title: str
    unit: str
    cells: Floats
    values: Floats
    sampled: Floats


@dataclass(frozen=True)
class Balance:
    """Amounts on either side of 0, by name."""

    title: str
    unit: str
    parts: Mapping[str, float]


Figure = Plot | Surface | Balance


class Part(NamedTuple):
    """A closure or a day, to be looked at and perhaps left out by its `name`.

    `doubt` ranks it: 1 or more with a flag. The plot is made only if it is shown.
    """

    name: str
    value: float
    unit: str
    flag: str
    doubt: float
    plot: Callable[[], Plot]


class Slip(NamedTuple):
    """A usual mistake of unit: its correction's name, what that multiplies by, and its words."""

    name: str
    times: float
    words: str


class Offer(NamedTuple):
    """A factor that an inventory can use, by its key in the vocabulary of parameters.

    `peer` is another parameter whose figures it may be like.
    """

    parameter: str
    estimate: Estimate
    unit: str
    slips: Sequence[Slip] = ()
    peer: str = ""


@dataclass(frozen=True)
class Finding:
    """A kind's figures.

    Attributes:
        answer: The field of `summary` that is the answer, and what it is in words.
        columns: The rows, held by column.
    """

    answer: tuple[str, str]
    summary: Summary
    columns: Columns
    units: dict[str, str]
    plots: Sequence[Figure] = ()
    offer: Offer | None = None
    parts: Sequence[Part] = ()

    @property
    def row_count(self) -> int:
        """The number of rows."""
        return len(next(iter(self.columns.values())))


def flag_texts(raised: Mapping[str, Mask], between: str = "; ") -> Texts:
    """The words of the flags that each row has, from the rows of each flag."""
    masks = np.array(list(raised.values()))
    kind, first = group_rows(
        [Categorical(1 * mask, (False, True)) for mask in masks], masks.shape[1]
    )
    words = ([*compress(raised, masks[:, row])] or [""] for row in first)
    # Adding keeps a message translatable, which `str.join` does not.
    return np.array([reduce(lambda a, b: a + between + b, each) for each in words], object)[kind]


def plain_data(value: Any) -> Any:
    """The value in the lists, dicts and numbers of JSON. What is not finite is None."""
    if isinstance(value, np.ndarray | np.generic):
        is_float = value.dtype.kind == "f"
        return (np.where(np.isfinite(value), value, np.array(None)) if is_float else value).tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain_data(each) for key, each in value.items()}
    return [plain_data(each) for each in value] if isinstance(value, list) else value
