"""A fit without simulation: each particle's place should be likelier than rival places near it.

A centre is drawn from the true place by a symmetric move, and the rivals from that centre by the
same move. True place and rivals are then exchangeable, so their chances are as exp(-U), and U
follows from a multinomial logistic regression. That is right only if U has the right form.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from sqentropy.core.parallel import in_parallel
from sqentropy.estimators.maxent.limits import compliance_of, supporting_force
from sqentropy.estimators.maxent.model import Model, Probes
from sqentropy.estimators.maxent.neighbours import in_three_dimensions, sorted_frame
from sqentropy.estimators.maxent.reweighting import Array

_RIVALS = 6
# Moves, in mean spacings. The short ones suit dense liquids, and the long ones open structures.
_SHORTEST, _LONGEST = 0.025, 0.1
_TRIALS_PER_TASK = 1024
_MOST_STEPS, _MOST_HALVINGS = 30, 20
# A fit is done when it foresees less gain than this for each trial, in nats.
_TOLERANCE = 2e-4


@dataclass(frozen=True)
class Trials:
    """Parts of shape (trials, rivals, M): each rival's features less those of the true place.

    `allowed` marks the rivals that are outside the wall.
    """

    features: list[Array]
    allowed: list[Array]

    def __len__(self) -> int:
        return sum(map(len, self.features))

    def loss(self, coefficients: Array) -> float:
        """Minus the logarithm of the true place's chance, per trial."""
        parts = range(len(self.features))
        chances = in_parallel(lambda part: self._chances(part, coefficients)[:, 0], parts)
        return -float(np.mean(np.log(np.concatenate(chances) + 1e-300)))

    def slopes(self, coefficients: Array) -> tuple[Array, Array]:
        """The gradient and the Hessian of `loss`."""

        def sums(part: int) -> tuple[Array, Array]:
            features, chances = self.features[part], self._chances(part, coefficients)[:, 1:]
            means = (chances[:, None] @ features)[:, 0]
            scaled = (features * np.sqrt(chances)[..., None]).reshape(-1, features.shape[2])
            return -means.sum(axis=0), scaled.T @ scaled - means.T @ means

        gradients, hessians = zip(*in_parallel(sums, range(len(self.features))), strict=True)
        return np.sum(gradients, axis=0) / len(self), np.sum(hessians, axis=0) / len(self)

    def _chances(self, part: int, coefficients: Array) -> Array:
        logits = np.where(self.allowed[part], -(self.features[part] @ coefficients), -np.inf)
        return softmax(np.pad(logits, ((0, 0), (1, 0))), axis=1)


def draw_trials(
    model: Model, states: Array, cells: Array, wanted: int, rng: np.random.Generator
) -> Trials:
    """About so many trials, from particles all through the frames, none of them twice."""
    count, n = states.shape[:2]
    # A frame costs as much to prepare as about a hundred trials.
    each = min(max(math.ceil(wanted / count), 128), n)
    frames = np.linspace(0, count - 1, min(math.ceil(wanted / each), count)).astype(int)
    tasks = np.array_split(
        frames, min(math.ceil(len(frames) * each / _TRIALS_PER_TASK), len(frames))
    )

    def draw(task: tuple[Array, np.random.Generator]) -> tuple[Array, Array]:
        found = [_probe(model, states[k], cells[k], each, task[1]) for k in task[0]]
        features = np.concatenate(found)
        features = features[features[:, 0, -1] == 0]
        return features[:, 1:, :-1] - features[:, :1, :-1], features[:, 1:, -1] == 0

    parts = in_parallel(draw, zip(tasks, rng.spawn(len(tasks)), strict=True))
    return Trials([features for features, _ in parts], [allowed for _, allowed in parts])


def _probe(model: Model, state: Array, cell: Array, count: int, rng: np.random.Generator) -> Array:
    particles, n = model.particles, len(state)
    kinds, chosen = particles.kinds(n), np.sort(rng.choice(n, count, replace=False))
    spacing = (abs(np.linalg.det(cell)) / n) ** (1 / len(cell))
    sizes = spacing * _SHORTEST * (_LONGEST / _SHORTEST) ** rng.random(count)
    true = state[None, chosen]
    centres = particles.shaken(true, kinds[chosen], cell, sizes, rng)
    rivals = particles.shaken(centres.repeat(_RIVALS, axis=0), kinds[chosen], cell, sizes, rng)
    places = particles.sites(np.concatenate([true, rivals]), kinds[chosen], cell).swapaxes(0, 1)
    types, rows = particles.layout(kinds[chosen])
    places = np.ascontiguousarray(in_three_dimensions(places))
    frame = sorted_frame(
        particles.sites(state[None], kinds, cell)[0], cell, particles.layout(kinds)
    )
    features = np.zeros((count, 1 + _RIVALS, len(model) + 1))
    model.probe(frame, Probes(places, types, chosen[rows].astype(np.int32), rows), features)
    return features


def regress(trials: Trials, stiffness: Array, limits: tuple[Array, Array], start: Array) -> Array:
    """The coefficients c that minimise the loss plus c @ stiffness @ c / 2, within the limits."""

    def penalised(coefficients: Array) -> float:
        return trials.loss(coefficients) + float(coefficients @ stiffness @ coefficients) / 2

    current, value = start, penalised(start)
    for _ in range(_MOST_STEPS):
        gradient, hessian = trials.slopes(current)
        gradient = gradient + stiffness @ current
        compliance = compliance_of(hessian + stiffness)
        step = compliance @ (supporting_force(gradient, compliance, current, limits) - gradient)
        if -gradient @ step / 2 < _TOLERANCE:
            return current + step
        for _ in range(_MOST_HALVINGS):
            if (trial := penalised(current + step)) < value:
                break
            step = step / 2
        else:
            break
        current, value = current + step, trial
    return current
