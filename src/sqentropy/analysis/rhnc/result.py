"""What the method `rhnc` returns."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqentropy.analysis.result import EntropyResult

# Simulated fluids up to freezing have a ring part of -1.7 to 0, and a bridge part of 0 to 1.5.
_POSSIBLE = {"ring": (-3.5, 1.0), "bridge": (-0.2, 3.5)}


@dataclass(frozen=True, eq=False, kw_only=True)
class BridgeResult(EntropyResult):
    """The `EntropyResult` of the method "rhnc", the reference hypernetted chain.

    After Lado, Foiles and Ashcroft (1983), in nats per particle,

        excess_entropy = green + ring + bridge.

    Attributes:
        green: The part from pairs, by Green's formula.
        ring: The sum of the ring diagrams.
        bridge: That of the bridge diagrams, taken from hard spheres or disks.
        reference_packing: The share of the volume that those hard cores fill.

    Example:
        Hard spheres at a packing of 0.01, whose excess entropy is -4 times that, to first order.

        >>> import numpy as np, sqentropy
        >>> r = np.arange(0.01, 12, 0.02)
        >>> g = (r > 1) * (1 + 0.005 * (r + 4) * np.maximum(2 - r, 0) ** 2)
        >>> result = sqentropy.table_entropy((r, g), 0.06 / np.pi, kind="gr", method="rhnc")
        >>> round(result.excess_entropy, 2), round(result.green, 2)
        (-0.04, -0.04)
    """

    green: float
    ring: float
    bridge: float
    reference_packing: float

    def breakdown(self) -> str | None:
        for name, (low, high) in _POSSIBLE.items():
            if not low < (part := getattr(self, name)) < high:
                usual = f"a fluid's lies between {low:g} and {high:g}"
                return f"the {name} part of the entropy is {part:.4g}, but {usual}"
        return None

    def _claim(self) -> str:
        return "an estimate of the true value"

    def _account(self) -> Iterator[str]:
        yield (
            f"It is {self.green:.3f} from pairs, {self.ring:+.3f} from rings, and "
            f"{self.bridge:+.3f} from the bridge of hard cores at a packing of "
            f"{self.reference_packing:.3f}."
        )
        yield from (self._data(), self._reach())
        if self.frames is None and self.q_max is None:
            yield (
                "A g(r) cannot confirm its density, so the error takes that as nearly right. Each "
                "1% in the density moves a liquid's entropy by 1 to 8%."
            )
