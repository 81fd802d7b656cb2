"""marshmallow's validators, with their words as messages that a door can translate."""

from functools import partial

from marshmallow import validate

from factors.message import N_, _

# marshmallow fills their places with `format`.
_ONE_OF, _TOO_LONG = N_("Must be one of: {choices}."), N_("Longer than maximum length {max}.")
_RANGE = N_("Give a number from {min:,} to {max:,}.")
_LENGTH = N_("Length must be between {min} and {max}.")

one_of = partial(validate.OneOf, error=_(_ONE_OF))
in_range = partial(validate.Range, error=_(_RANGE))
no_longer_than = partial(validate.Length, None, error=_(_TOO_LONG))
length_between = partial(validate.Length, error=_(_LENGTH))
