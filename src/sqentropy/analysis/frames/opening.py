"""Frames on their way to a method: read once, summed and checked, whatever the method."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

import numpy as np

from sqentropy.analysis.frames.checks.advice import Advice
from sqentropy.analysis.frames.checks.modes import check_isotropy, check_modes, check_presence
from sqentropy.analysis.frames.checks.portraits import portraits
from sqentropy.analysis.frames.checks.rounding import unrounded
from sqentropy.analysis.frames.checks.watcher import Watcher
from sqentropy.analysis.frames.cutoff import choose_q_max, starting_q_max, take_pilot
from sqentropy.analysis.frames.mode_choice import powers_for_pairs
from sqentropy.analysis.frames.pairs import Pairs
from sqentropy.analysis.frames.powers import Powers
from sqentropy.analysis.frames.species import Species
from sqentropy.analysis.frames.spectrum import Spectrum
from sqentropy.analysis.frames.survey import Survey
from sqentropy.analysis.request import Request
from sqentropy.analysis.result import Result
from sqentropy.core.errors import InputError
from sqentropy.core.frames import Batch
from sqentropy.core.progress import progress_bar
from sqentropy.core.wording import code_of, option
from sqentropy.io.compact_cells import with_compact_cells
from sqentropy.io.trajectory import Trajectory, read_frames


class OpenFrames:
    """What a method gets. It may go through `batches` once, and may ask for the `survey`."""

    kind = "frames"

    def __init__(self, trajectory: Trajectory, request: Request) -> None:
        self.trajectory, self.request = trajectory, request
        self.mended = set(request.entry.mends)
        """The codes of the warnings to leave out. A method may add to them."""
        rest = with_compact_cells(trajectory.batches())
        entry = request.entry
        looks_ahead = "pairs" in entry.needs or ("modes" in entry.needs and not request.q_max)
        pilot = take_pilot(rest) if looks_ahead else [next(rest)]
        self.first = pilot[0]
        self._dim = len(self.first.cell)
        request.check_dimension(self._dim)
        types = 0 if self.first.types is None else len(np.unique(self.first.types))
        by_type = request.by_type or (entry.finds_types and 1 < types <= entry.most_types)
        self.species = Species(self.first, by_type, entry.most_types)
        self.pooled = types > 1 and not by_type
        """Whether particles of several types are taken as one."""
        self.watcher = Watcher(by_type, Advice(request))
        self.pairs = Pairs(self.first, len(self.species)) if "pairs" in entry.needs else None
        ahead = list(pilot)
        self._survey = Survey(self.species, self._powers(ahead, rest), self.pairs)
        watched = self.watcher.watch(chain(ahead, rest))
        self.batches = self._stream(unrounded(pilot, watched) if self.pairs else watched)

    @property
    def survey(self) -> Survey:
        """The sums over all frames. Asking for them reads any frames that are left."""
        deque(self.batches, maxlen=0)
        return self._survey

    @property
    def density(self) -> float:
        total = self.survey.blocks.total()
        return float(total["particles"].sum() / total["volume"])

    def warnings(self, result: Result) -> Iterator[str]:
        """Every doubt about the data."""
        powers, frames = self.survey.spectrum, int(self.survey.blocks.total()["frames"])
        views = portraits(self.watcher.sample, self.species) if powers.is_sample else [powers]
        noises, spacing = [view.noise() for view in views], self.density ** (-1 / self._dim)
        in_modes = {
            code_of(warning): warning
            for view, noise in zip(views, noises, strict=True)
            for warning in check_modes(view, noise, spacing)
        }
        yield from self.trajectory.warnings
        yield from self.watcher.warnings(is_fluid=in_modes.keys() <= {"uneven"})
        yield from check_presence(powers, frames)
        yield from in_modes.values()
        if (average := getattr(result, "average", None)) != "modes":
            yield from check_isotropy(
                views[0], noises[0], result.excess_entropy, average == "shells"
            )

    def _powers(self, ahead: list[Batch], rest: Iterator[Batch]) -> Powers:
        """An empty spectrum of the least size that serves. It may read more batches `ahead`."""
        request, cell, types = self.request, self.first.cell, len(self.species)
        q_max, needs = request.q_max, request.entry.needs
        if "modes" in needs:
            q_max = q_max or self.trajectory.stored_q_max or choose_q_max(ahead, self.species)
        # The other methods need S(q) too: it shows how correlated the frames are.
        q_max = float(q_max or starting_q_max(self.first, self.species))
        if "modes" in needs or "shells" in needs:
            return Spectrum(cell, q_max, types, request.average)
        if "pairs" in needs:
            return powers_for_pairs(ahead, rest, q_max, self.species)
        return Powers.of_sample(cell, q_max, types)

    def _stream(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        needs_whole = "whole frames" in self.request.entry.needs
        with progress_bar("frames", None, " frames", self.request.progress) as bar:
            for batch in self._survey.passing(batches):
                if needs_whole:
                    self._check_whole(batch)
                yield batch
                bar.update(len(batch.positions))
        total = self._survey.blocks.total()
        if total["particles"].sum() < 2 * total["frames"]:
            raise InputError(
                "the frames have fewer than two particles each, and so no pair structure"
            )

    def _check_whole(self, batch: Batch) -> None:
        n, now = self.first.positions.shape[1], batch.positions.shape[1]
        if not all(batch.periodic):
            cause = "needs a box that is periodic along every axis"
            remedy = f"give {option('box')} and {option('boundary', 'periodic')} if it is"
        elif now != n:
            cause = f"needs a fixed number of particles, but frames hold {n} and {now}"
            remedy = f"choose some with {option('frames')}"
        else:
            return
        raise self.request.refusal(
            cause,
            lambda entry: "whole frames" not in entry.needs and len(batch.cell) in entry.dims,
            remedy,
        )


@contextmanager
def opened_frames(source: Any, request: Request) -> Iterator[OpenFrames]:
    """Any refusal while the frames are open starts with the name of their file."""
    trajectory = read_frames(source, **request.reading)
    try:
        yield OpenFrames(trajectory, request)
    except InputError as error:
        if not trajectory.paths or str(error).startswith(tuple(map(str, trajectory.paths))):
            raise
        raise InputError(f"{trajectory.name}: {error}") from error
