"""Writes an equation out by running it on symbols, so the trace cannot differ from the code."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from factors.message import phrase
from inventory.methods.equations import Equation

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def formula(equation: Equation, names: Iterable[str]) -> str:
    """The equation with these names, or numbers, for its arguments."""
    names = list(names)
    return phrase(_pattern(equation, tuple(name.startswith("-") for name in names)), *names)


@lru_cache(1024)
def _pattern(equation: Equation, negative: tuple[bool, ...]) -> str:
    """The equation with a place for each argument. A negative one may need brackets."""
    symbols = (_Symbol(f"{{{n}}}", _SUM if minus else _ATOM) for n, minus in enumerate(negative))
    return _symbol(equation(*symbols)).text


def _operator(sign: str, rank: int, reflected: bool = False) -> Callable[..., "_Symbol"]:
    def apply(self: "_Symbol", other: object) -> "_Symbol":
        left, right = (_symbol(other), self) if reflected else (self, _symbol(other))
        first = left.within(rank + (sign == "^"))
        return _Symbol(" ".join([first, sign, right.within(rank + (sign in "−/^"))]), rank)

    return apply


@dataclass(frozen=True)
class _Symbol:
    text: str
    rank: int

    __add__, __radd__ = _operator("+", _SUM), _operator("+", _SUM, True)
    __sub__, __rsub__ = _operator("−", _SUM), _operator("−", _SUM, True)
    __mul__, __rmul__ = _operator("×", _PRODUCT), _operator("×", _PRODUCT, True)
    __truediv__, __rtruediv__ = _operator("/", _PRODUCT), _operator("/", _PRODUCT, True)
    __pow__ = _operator("^", _POWER)

    def __array_ufunc__(self, function: np.ufunc, method: str, *inputs: object) -> "_Symbol":
        arguments = ", ".join(_symbol(each).text for each in inputs)
        return _Symbol(f"{function.__name__}({arguments})", _ATOM)

    def within(self, rank: int) -> str:
        return self.text if self.rank >= rank else f"({self.text})"


def _symbol(value: object) -> _Symbol:
    return value if isinstance(value, _Symbol) else _Symbol(f"{value:g}", _ATOM)
