"""The error that the package raises for input it cannot use."""


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show a user as it stands.

    Example:
        >>> import sqentropy
        >>> try:
        ...     sqentropy.table_entropy("argon.csv", density=-1)
        ... except sqentropy.InputError as error:
        ...     print(error)
        `density` must be a positive number (1e-150 to 1e150), not -1
    """


NO_FINITE_ENTROPY = (
    "the entropy of these data is not a finite number: look for a perfect lattice, repeated values "
    "or numbers of an extreme size"
)
