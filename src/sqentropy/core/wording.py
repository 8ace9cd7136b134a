"""What messages are made of: warnings with codes, and options spelled as the reader gives them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, Self

Reader = Literal["python", "shell", "sheet"]

# Not a context variable, which the threads of a job would not inherit.
_reader: Reader = "python"


class Caveat(str):
    """A warning: a sentence for people, with a `code` for programs."""

    code: str

    def __new__(cls, code: str, sentence: str) -> Self:
        caveat = super().__new__(cls, sentence)
        caveat.code = code
        return caveat

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (self.code, str(self))


def code_of(warning: str) -> str:
    return warning.code if isinstance(warning, Caveat) else "other"


def codes_of(warnings: tuple[str, ...], known: tuple[str, ...]) -> tuple[str, ...]:
    """Users get plain sentences, as some writers refuse others. Their codes are then `known`."""
    is_plain = not any(isinstance(warning, Caveat) for warning in warnings)
    return known if is_plain and len(known) == len(warnings) else tuple(map(code_of, warnings))


@contextmanager
def speaking_to(reader: Reader) -> Iterator[None]:
    """Spell options for this reader in every message that is made meanwhile."""
    global _reader
    before, _reader = _reader, reader
    try:
        yield
    finally:
        _reader = before


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def option(name: str, value: object = None) -> str:
    """An option, alone or with a value. Call it when the message is made, not on import.

    ("q_max") is --q-max in a shell, and `q_max` elsewhere. ("method", "rhnc") is --method rhnc in
    a shell, `method="rhnc"` in Python and `method: rhnc` in a sheet.
    """
    if _reader == "shell":
        return flag(name) if value is None or value is True else f"{flag(name)} {value}"
    if value is None:
        return f"`{name}`"
    if _reader == "sheet":
        return f"`{name}: {str(value).lower() if value is True else value}`"
    return f'`{name}="{value}"`' if isinstance(value, str) else f"`{name}={value}`"


def method(name: str, *switches: str) -> str:
    """How to ask for a method with some options on. The bound is a command of its own."""
    if name == "bound" and _reader == "shell":
        return f"`{' '.join(['sqentropy bound', *map(flag, switches)])}`"
    words = " and ".join(option(switch, True) for switch in switches)
    return option("method", name) + (f" with {words}" if words else "")


def counted(number: float, noun: str) -> str:
    return f"{round(number, 1):,g} {noun}{'s' * (number != 1)}"


def with_error(value: float, stderr: float | None) -> str:
    """A value, rounded to the two leading digits of its error if it has one."""
    if stderr is None or not 0 < stderr < math.inf:
        return f"{value:.4f}"
    places = min(max(1 - math.floor(math.log10(stderr)), 0), 8)
    return f"{value:.{places}f} +- {stderr:.{places}f}"
