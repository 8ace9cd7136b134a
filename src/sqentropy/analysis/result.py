"""What the analysis of a trajectory or a table returns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from sqentropy.analysis.curve import Curve
from sqentropy.analysis.methods import load, methods
from sqentropy.core.errors import NO_FINITE_ENTROPY, InputError
from sqentropy.core.wording import code_of, counted, method, with_error

_PRINTED_TAIL = 5e-5  # a smaller one would not show in four decimals


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """An excess entropy in nats per particle. A field that does not apply is None."""

    excess_entropy: float
    stderr: float | None
    systematic_error: float | None = None
    method: str
    dim: int
    density: float
    q_max: float | None = None
    r_max: float | None = None
    species: dict[str, float] | None = None
    temperature: float | None = None
    absolute_entropy: float | None = None
    """In k_B per particle or molecule, if `temperature` was given. It has the same errors."""
    absolute_parts: dict[str, float] | None = None
    """Its terms: translation, mixing, rotation and excess."""
    absolute_words: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not math.isfinite(self.excess_entropy):
            raise InputError(NO_FINITE_ENTROPY)
        object.__setattr__(self, "warning_codes", tuple(map(code_of, self.warnings)))

    @property
    def error(self) -> float | None:
        """`stderr` and `systematic_error` in quadrature, or None if neither is known."""
        known = [each for each in (self.stderr, self.systematic_error) if each is not None]
        return math.hypot(*known) if known else None

    def to_dict(self) -> dict[str, Any]:
        """Every field but the curves: what --json prints."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.repr}

    def in_words(self) -> Iterator[str]:
        """The paragraphs that the commands print: what the number is, and what it rests on."""
        value = with_error(self.excess_entropy, self.error)
        yield f"Excess entropy: {value} nats per particle ({self._claim()})"
        if self.systematic_error is not None:
            own = f"{self.systematic_error:.2g} for the method on this input"
            noise = "" if self.stderr is None else f", and {self.stderr:.2g} for noise"
            yield f"That is one standard error: {own}{noise}."
        if self.species:
            shares = (f"{name!a} {share:.1%}" for name, share in self.species.items())
            yield f"It is relative to an ideal mixture of the types {', '.join(shares)}."
        yield from filter(None, self._account())
        if self.absolute_words:
            yield f"{self.absolute_words[0]} ({self._claim()})"
            yield from self.absolute_words[1:]

    def plot(self, path: str | Path) -> None:
        """Draw the structure behind the result, as PNG, PDF or SVG."""
        raise InputError(f"{method(self.method)} has no curves to draw or save")

    def save_structure(self, path: str | Path) -> None:
        """Write S(q) or g(r), as Parquet or else as CSV."""
        Result.plot(self, path)

    def save_potential(self, path: str | Path) -> None:
        """Write the effective pair potential u(r) / kT, as Parquet or else as CSV."""
        Result.plot(self, path)

    def _claim(self) -> str:
        return "an approximation"

    def _account(self) -> Iterator[str]:
        yield f"It comes from {methods()[self.method].title}."

    @property
    def _setting(self) -> str:
        return f"in {self.dim}D at a density of {self.density:.6g}"


@dataclass(frozen=True, eq=False, kw_only=True)
class EntropyResult(Result):
    """The result of a method that works on S(q) or g(r)."""

    tail: float | None = None
    """An estimate of what lies beyond q_max. It is not part of `excess_entropy`."""
    frames: int | None = None
    effective_frames: float | None = None
    particles: float | None = None
    average: str | None = None
    curve: Curve = field(repr=False)

    def plot(self, path: str | Path) -> None:
        """Draw S(q) or g(r), the running integral and the effective pair potential."""
        from sqentropy.plots.analysis import draw_analysis

        draw_analysis(self, path)

    def save_structure(self, path: str | Path) -> None:
        """Write S(q) or g(r), with the running integral, as Parquet or else as CSV."""
        from sqentropy.analysis.export import save_structure

        save_structure(self, path)

    def save_potential(self, path: str | Path) -> None:
        """Write the effective pair potential u(r) / kT, as Parquet or else as CSV."""
        from sqentropy.analysis.export import save_potential

        save_potential(self, path)

    def _account(self) -> Iterator[str]:
        yield from super()._account()
        yield from (self._data(), self._reach())
        has_pairs = self.frames is not None or self.r_max is not None
        if (self.dim == 3 or (self.dim == 2 and has_pairs)) and not self.species:
            yield f"For a simple liquid of one species, {method('rhnc')} estimates the true value."

    def _data(self) -> str:
        if self.frames is None:
            function = "g(r)" if self.q_max is None else "S(q)"
            errors = "" if self.stderr is not None else " It has no column of errors."
            return f"The data are a table of {function}, {self._setting}.{errors}"
        size = f"{counted(self.frames, 'frame')} of {counted(self.particles or 0, 'particle')}"
        worth = f" They are worth about {self.effective_frames:,g} independent ones."
        return f"The data are {size}, {self._setting}.{worth * (self.frames > 1)}"

    def _reach(self) -> str:
        sentences = []
        if self.r_max is not None:
            sentences.append(f"g(r) was used up to r = {self.r_max:.4g}.")
        if self.q_max is not None:
            manner = {"shells": ", averaged over shells,", "modes": ", mode by mode,"}
            used = f"S(q) was used{manner.get(self.average or '', '')}"
            sentences.append(f"{used} up to q = {self.q_max:.4g}.")
        if self.tail is not None and abs(self.tail) >= _PRINTED_TAIL:
            sentences.append(f"A tail of about {self.tail:.2g} lies beyond, and is not included.")
        return " ".join(sentences)


def __getattr__(name: str) -> Any:
    if name == "BridgeResult":  # it was released at this path
        return load("rhnc.result:BridgeResult")
    raise AttributeError(name)
