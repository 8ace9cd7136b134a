"""What the method `rhnc` returns."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqentropy.analysis.result import EntropyResult


@dataclass(frozen=True, eq=False, kw_only=True)
class BridgeResult(EntropyResult):
    """What the method `rhnc` returns. Its entropy is `green` + `ring` + `bridge`."""

    green: float
    ring: float
    bridge: float
    reference_packing: float
    """Of the hard cores that lend their bridge function."""

    def _claim(self) -> str:
        return "an estimate of the true value"

    def _account(self) -> Iterator[str]:
        yield (
            f"It is {self.green:.3f} from pairs, {self.ring:+.3f} from rings, and "
            f"{self.bridge:+.3f} from the bridge of hard cores at a packing of "
            f"{self.reference_packing:.3f}."
        )
        yield from (self._data(), self._reach())
