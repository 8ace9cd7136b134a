"""What a rigid body leaves out: changes of shape, and of partners."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from sqentropy.analysis.molecules.shapes import Fit, Shape, bond_length
from sqentropy.core.errors import InputError
from sqentropy.core.wording import Caveat, option

# Shares of the molecules with an atom far from its site. Vibrations alone give under 1 in 10,000.
_NOTICED, _REFUSED = 0.002, 0.1
_LOOSE = 0.2  # bond lengths, rms; stiff molecules stay under 0.15 even with quantum nuclei
_FEWEST_FRAMES = 4


def not_rigid(name: str, sign: str) -> InputError:
    return InputError(
        f"the molecules {name} change shape, as by turning about a bond: {sign}. A rigid body "
        "would leave out the entropy of their shapes, and misplace their atoms. For the order of "
        f"their centres alone, give {option('centres', True)}"
    )


@dataclass
class ShapeRecord:
    """How well one kind's shape has fitted."""

    name: str
    shape: Shape
    seen: int = 0
    far: int = 0
    swapped: int = 0
    squares: np.ndarray = field(default_factory=lambda: np.zeros(1))

    def add(self, fit: Fit, counted: np.ndarray) -> None:
        self.seen += int(counted.sum())
        self.far += int(np.sum(fit.misfits[counted] > self.shape.far))
        self.swapped += int(counted[fit.swapped].sum())
        offsets = fit.turned_back[counted] - self.shape.sites
        self.squares = self.squares + np.einsum("msd,msd->s", offsets, offsets)

    def refuse_if_floppy(self) -> None:
        if self.far > max(_REFUSED * self.seen, 2):
            raise not_rigid(self.name, self._far_sign())

    def _far_sign(self) -> str:
        return f"in {self.far / self.seen:.1%} of them an atom is over half a bond from its place"

    def warning(self) -> Caveat | None:
        if not self.seen or len(self.shape.sites) == 1:
            return None
        spread = np.sqrt(self.squares.max() / self.seen) / bond_length(self.shape.sites)
        if self.swapped > 1e-4 * self.seen:
            sign = "like atoms change places, as when a methyl group turns about its bond"
        elif self.far > _NOTICED * self.seen:
            sign = self._far_sign()
        elif spread > _LOOSE:
            sign = f"an atom strays from its place by {spread:.0%} of a bond"
        else:
            return None
        return Caveat(
            "flexible_molecules",
            f"the molecules {self.name} change shape: {sign}. They were taken as rigid, in their "
            "mean shape, which leaves out the entropy of that motion and its effect on packing",
        )


@dataclass
class Record:
    """All that has been seen in the frames so far."""

    shapes: list[ShapeRecord]
    frames: int = 0
    broken: int = 0
    partners_changed: bool = False

    def refuse_if_unsound(self) -> None:
        if self.frames >= _FEWEST_FRAMES and self.broken > self.frames / 2:
            raise InputError(
                f"the molecules do not keep their atoms: {self._broken_sign()}. Rigid bodies would "
                f"leave out the entropy of reactions. Choose {option('frames')} without any, or "
                f"check that the {option('topology')} belongs to these frames"
            )
        for record in self.shapes:
            record.refuse_if_floppy()

    def _broken_sign(self) -> str:
        return f"in {self.broken} of {self.frames} frames some have broken up or joined"

    def warnings(self) -> Iterator[Caveat]:
        yield from filter(None, (record.warning() for record in self.shapes))
        signs = ["they were found anew after each exchange"] * self.partners_changed
        signs += [f"{self._broken_sign()}, and those frames were not used"] * bool(self.broken)
        if signs:
            yield Caveat(
                "partners_change",
                f"some molecules do not keep their atoms: {', and '.join(signs)}. The entropy of "
                "reactions, and of the ions or fragments that they make, is left out",
            )
