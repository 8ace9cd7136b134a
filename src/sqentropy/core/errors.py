"""The error that the package raises for input it cannot use."""


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show a user as it stands."""
