"""What the analysis of a trajectory or a table returns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from sqentropy.analysis.curve import Curve
from sqentropy.analysis.methods import load, methods
from sqentropy.core.errors import NO_FINITE_ENTROPY, InputError
from sqentropy.core.wording import codes_of, counted, method, with_error

_PRINTED_TAIL = 5e-5  # a smaller one would not show in four decimals


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What every method returns. A field that does not apply is None.

    Attributes:
        excess_entropy: In nats per particle or molecule, relative to the ideal gas or mixture.
        stderr: Its standard error from noise.
        systematic_error: One standard error of the method on this input, if it gives one.
        method: The name of the method.
        dim: The dimension d.
        density: Particles per length^d.
        q_max: Up to where S(q) was used, in 1/length.
        r_max: Up to which distance pairs were used.
        species: The share of each type, if they were told apart.
        temperature: In kelvin, if it was given.
        absolute_entropy: In k_B per particle or molecule, at that temperature. It has the errors of
            the excess entropy.
        absolute_parts: Its terms: translation, mixing, rotation and excess.
        warnings: A sentence for each reason to doubt the result.
        warning_codes: A code for each of those, for programs to test.

    Example:
        >>> import numpy as np, sqentropy
        >>> q = np.linspace(0.5, 8, 100)
        >>> result = sqentropy.table_entropy((q, 1.05 - np.exp(-q) / 2), 1, dim=1, kind="sq")
        >>> "level_of_s" in result.warning_codes, result.to_dict()["method"]
        (True, 'structure_factor')
    """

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
    absolute_parts: dict[str, float] | None = None
    absolute_words: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not math.isfinite(self.excess_entropy):
            raise InputError(NO_FINITE_ENTROPY)
        object.__setattr__(self, "warning_codes", codes_of(self.warnings, self.warning_codes))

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
        yield f"Excess entropy: {value} nats per {self._counted_by} ({self._claim()})"
        if self.systematic_error is not None:
            own = f"{self.systematic_error:.2g} for the method on this input"
            noise = "" if self.stderr is None else f", and {self.stderr:.2g} for noise"
            yield f"That is one standard error: {own}{noise}."
        if self.species and len(self.species) > 1:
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

    def breakdown(self) -> str | None:
        """How the parts of the result show that the method has failed, if they do."""
        return None

    @property
    def _counted_by(self) -> str:
        return "particle"

    def _claim(self) -> str:
        return "an approximation"

    def _account(self) -> Iterator[str]:
        yield f"It comes from {methods()[self.method].title}."

    @property
    def _setting(self) -> str:
        return f"in {self.dim}D at a density of {self.density:.6g}"


@dataclass(frozen=True, eq=False, kw_only=True)
class EntropyResult(Result):
    """A `Result` with the S(q) or g(r) that it rests on.

    Attributes:
        tail: An estimate of what lies beyond `q_max`, in nats per particle. It is not part of
            `excess_entropy`.
        frames: The number of frames; None for a table.
        effective_frames: How many independent frames they are worth.
        particles: The mean number in a frame.
        average: Whether S(q) was averaged over "shells", or kept by "modes".
        curve: The function itself. `grid` is q or r, shape (points,). `values` and `errors` have
            shape (points, k, k) for k types. `terms` is what each point adds to the entropy.

    Example:
        >>> import numpy as np, sqentropy
        >>> q = np.linspace(0, 8, 801)
        >>> result = sqentropy.table_entropy((q, 1 - np.exp(-(q**2)) / 2), 1, dim=2, kind="sq")
        >>> result.curve.values.shape, bool(result.curve.terms.sum() == result.excess_entropy)
        ((801, 1, 1), True)
    """

    tail: float | None = None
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
        simple = (self.dim == 3 or (self.dim == 2 and has_pairs)) and not self.species
        quicker = f" For a simple liquid of one species, {method('rhnc')} does so at once."
        yield f"To estimate the true value, use {method('maxent')}.{quicker * simple}"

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
