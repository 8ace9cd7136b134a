"""What to do about a warning, in words that fit the method and the options that were given."""

from sqentropy.analysis.request import Request
from sqentropy.core.frames import Narrowing
from sqentropy.core.wording import method, option


class Advice:
    def __init__(self, request: Request | None = None) -> None:
        self._request = request or Request("frames", {})
        self._is_maxent = self._request.method == "maxent"

    def was_given(self, name: str) -> bool:
        return name in self._request.given

    def for_molecules(self, narrowing: Narrowing) -> str:
        has_centres = narrowing.centres or self.was_given("centres")
        has_selection = narrowing.dropped or self.was_given("select")
        ways = []
        if not (self._is_maxent or has_centres):
            ways.append(f"use {method('maxent')} on whole molecules, if they are rigid")
        if has_centres:
            ways.append("check that the topology puts bonded atoms in one molecule")
        elif has_selection:
            ways.append("narrow the selection to one site of each molecule")
        else:
            ways.append(f"keep one site of each molecule with {option('select')}")
            ways.append(f"take {option('centres')}")
        return ", or ".join(ways)

    def for_angles(self) -> str:
        if self._is_maxent or self.was_given("angles"):
            return "the entropy is too high unless the model has bond angles"
        return f"use {method('maxent')}, which has bond angles"

    def for_types(self) -> str:
        if self._is_maxent:
            return "keep to the number of types that the model tells apart"
        if "by_type" in self._request.entry.options:
            return f"give {option('by_type', True)}"
        return f"use {method('maxent')}, which tells types apart"

    def for_whole_system(self) -> str:
        given = [option(name) for name in ("select", "centres") if self.was_given(name)]
        without = f", without {' and '.join(given)}" if given else ""
        return f"give all the particles to {method('maxent')}{without}"
