"""What a figure has in place of an interval that would not be true."""

from typing import TypedDict


class NoInterval(TypedDict):
    """The share of a figure that rests on inputs without a range, and a sentence naming them."""

    unranged_share: float
    reason: str
