"""A property that is worked out once, and takes no lock."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_T = TypeVar("_T")


class cached_property(Generic[_T]):  # noqa: N801 - It stands where `property` would.
    """`functools.cached_property` without the lock that Python 3.11 shares among all instances.

    That lock is slow where there are thousands of instances, and keeps threads apart.
    """

    def __init__(self, work: Callable[[Any], _T]) -> None:
        self._work, self.__doc__ = work, work.__doc__

    def __get__(self, owner: object, _kind: type | None = None) -> _T:
        # Where two threads work it out at once, both get the first one's.
        found: _T = vars(owner).setdefault(self._work.__name__, self._work(owner))
        return found
