"""Checking the options of one analysis against the table and the registry, before any work."""

import inspect
import math
from collections.abc import Callable, Mapping
from functools import wraps
from textwrap import fill
from typing import Any, TypeVar

import numpy as np

from sqentropy.analysis.methods import Data, Method, methods
from sqentropy.analysis.options import ANALYSIS, OPTIONS, Option, check_choice, options_for
from sqentropy.core.errors import InputError
from sqentropy.core.wording import method, option

Function = TypeVar("Function", bound=Callable[..., Any])

_DIMENSIONS = {1: "one dimension", 2: "two dimensions", 3: "three dimensions"}
_CLOSED_FORMULAS = {"sq": "structure_factor", "gr": "green"}


class OptionError(InputError):
    """A refusal that the option `name` is to blame for."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


class Request:
    """Checked options. Each is an attribute, and `given` holds those that are not at default."""

    def __init__(self, data: Data, options: Mapping[str, Any]) -> None:
        self.data, self._rows = data, options_for(data)
        self.given: dict[str, Any] = {}
        for name, value in options.items():
            row = self._rows.get(name) or next(row for row in OPTIONS if row.name == name)
            if value is not None and not (np.isscalar(value) and value == row.default):
                self.given[name] = self._cleaned(row, value)
        if data == "table" and self.density is None:
            raise OptionError(f"a table of S(q) or g(r) needs {option('density')}", "density")
        for name in self.given:
            for needed in self._rows[name].needs:
                if needed not in self.given:
                    raise OptionError(f"{option(name)} needs {option(needed)}", name)
            for other, reason in self._rows[name].excludes.items():
                if other in self.given:
                    raise OptionError(
                        f"{option(name)} cannot go with {option(other)}: {reason()}", name
                    )
            if self.dim and self.dim not in self._rows[name].dims:
                dims = " or ".join(_DIMENSIONS[dim] for dim in self._rows[name].dims)
                raise OptionError(f"{option(name)} needs {dims}, not {self.dim}", name)
            if not self._takes(self.method or "structure_factor", name):
                raise OptionError(str(self.refusal(f"does not take {option(name)}")), name)
        if self.dim:
            self.check_dimension(self.dim)
        if data == "table":
            self.check_kind({"sq-1": "sq"}.get(self.kind, self.kind))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._rows:
            raise AttributeError(name)
        return self.given.get(name, self._rows[name].default)

    @property
    def entry(self) -> Method:
        return methods()[self.method]

    @property
    def takes_molecules(self) -> bool:
        return self.entry.finds_molecules or "molecules" in self.given

    @property
    def reading(self) -> dict[str, Any]:
        """The options given that say how to read the data."""
        return {name: v for name, v in self.given.items() if self._rows[name].group != ANALYSIS}

    @property
    def steps(self) -> list[str]:
        return [row.step for row in self._rows.values() if row.step and row.name in self.given]

    def check_dimension(self, dim: int) -> None:
        if self.method and dim not in self.entry.dims:
            cause = f"does not cover {_DIMENSIONS[dim]}"
            raise OptionError(str(self.refusal(cause, lambda entry: dim in entry.dims)), "dim")

    def check_kind(self, kind: str | None) -> None:
        """Refuse what does not suit a table of "sq" or "gr", or if that is not known, either."""
        for name in ("q_min", "q_max"):
            if name in self.given and kind == "gr":
                raise OptionError(f"a table of g(r) has no q range: use {option('r_max')}", name)
        if self.r_max and (kind == "sq" or self.q_min or self.q_max):
            ways = f"use {option('q_max')}, or give {option('kind', 'gr')}"
            raise OptionError(f"a table of S(q) has no r range: {ways}", "r_max")
        if (self.q_min or 0) >= (self.q_max or math.inf):
            raise OptionError(f"{option('q_min')} must be less than {option('q_max')}", "q_min")
        if kind:
            self.given.setdefault("method", _CLOSED_FORMULAS[kind])
        if kind and kind not in self.entry.evaluate:
            remedy = f"give {method(_CLOSED_FORMULAS[kind])}"
            refusal = self.refusal("does not take this table", lambda e: kind in e.evaluate, remedy)
            raise OptionError(str(refusal), "kind")

    def refusal(
        self, cause: str, serves: Callable[[Method], bool] = bool, remedy: str = ""
    ) -> InputError:
        """Why the method cannot be used. It names others that take the options given, and serve."""
        able = {
            name: entry
            for name, entry in methods(self.data).items()
            if name != self.method
            and serves(entry)
            and all(self._takes(name, given) for given in self.given)
        }
        switches = [name for name in self.given if self._rows[name].word is bool]
        switches = [name for name in switches if name not in self.reading]
        best = [name for name, entry in able.items() if entry.accurate] or able
        advice = " or ".join(method(name, *switches) for name in best)
        chosen = method(self.method) if self.method else "the closed formula"
        ways = ", or else ".join(filter(None, (remedy, advice and f"use {advice}")))
        return InputError(f"{chosen} {cause}: {ways}" if ways else f"{chosen} {cause}")

    def _takes(self, method: str, name: str) -> bool:
        return name in options_for(self.data, method)

    def _cleaned(self, row: Option, value: Any) -> Any:
        name, density = row.name, option("density")
        if name not in self._rows and self.data == "frames":
            raise OptionError(f"{option(name)} is for a table, which needs {density}", "density")
        is_for_frames = name == "method" and str(value) in methods("frames").keys() - row.allowed()
        if name not in self._rows or is_for_frames:
            named = option(name, value if is_for_frames else None)
            raise OptionError(
                f"{named} is for a trajectory, and {density} for a table: drop one", name
            )
        if row.word is bool and not (np.isscalar(value) and value in (True, False)):
            raise OptionError(f"{option(name)} must be True or False, not {value!r}", name)
        try:
            if row.choices:
                check_choice(name, value, row.allowed())
                value = row.word(value) if row.word else value  # 2.0 is 2
            return row.clean(value)
        except InputError as error:
            raise OptionError(f"{option(name)} " * (not row.choices) + str(error), name) from error


def with_options(data: Data, method: str | None = None) -> Callable[[Function], Function]:
    """Give a function's `**options` their names, their defaults and their lines under "Args"."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        rows = [
            row
            for name, row in options_for(data, method).items()
            if name not in signature.parameters and not (method and name == "method")
        ]
        keyword = inspect.Parameter.KEYWORD_ONLY
        added = [inspect.Parameter(row.name, keyword, default=row.default) for row in rows]
        signature = signature.replace(parameters=own + added)

        @wraps(function)
        def checked(*arguments: Any, **options: Any) -> Any:
            for name in options.keys() - signature.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}"
                )
            return function(*arguments, **options)

        lines = "\n".join(map(_argument, rows))
        checked.__doc__ = (inspect.getdoc(function) or "").replace("    **options", lines)
        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked  # type: ignore[return-value]

    return decorate


def _argument(row: Option) -> str:
    choices = f" One of {', '.join(map(repr, row.allowed()))}." if row.choices else ""
    text = f"{row.name}: {row.help[0].upper()}{row.help[1:]}.{choices}"
    return fill(text, 96, initial_indent=" " * 4, subsequent_indent=" " * 8)
