"""The error that the package raises for input it cannot use."""


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show a user as it stands."""


NO_FINITE_ENTROPY = (
    "the entropy of these data is not a finite number: look for a perfect lattice, repeated values "
    "or numbers of an extreme size"
)
