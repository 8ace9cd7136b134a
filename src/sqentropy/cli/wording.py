"""A result in words: what the number is, and what it rests on."""

from collections.abc import Iterator
from typing import Any

from sqentropy.analysis.result import BridgeResult, EntropyResult
from sqentropy.cli.output import with_error

_METHODS = {
    "structure_factor": "the closed formula in S(q)",
    "green": "Green's formula in g(r), which counts pairs only",
    "hernando": "Hernando's formula in g(r) and S(q)",
    "copula": "the copula estimator, with each frame as one sample",
    "gif": "the compression of the frames",
}


def _headline(result: Any, kind: str) -> str:
    value = with_error(result.excess_entropy, result.stderr)
    return f"Excess entropy: {value} nats per particle ({kind})"


def _counted(number: float, noun: str) -> str:
    return f"{round(number, 1):,g} {noun}{'s' * (number != 1)}"


def _setting(result: Any) -> str:
    return f"in {result.dim}D at a density of {result.density:.6g}"


def _mixture(species: dict[str, float]) -> str:
    shares = (f"{name!a} {share:.1%}" for name, share in species.items())
    return f"It is relative to an ideal mixture of the types {', '.join(shares)}."


def entropy_in_words(result: EntropyResult) -> Iterator[str]:
    if isinstance(result, BridgeResult):
        yield _headline(result, "an estimate of the true value")
        yield (
            f"It is {result.green:.3f} from pairs, {result.ring:+.3f} from rings, and "
            f"{result.bridge:+.3f} from the bridge of hard cores at a packing of "
            f"{result.reference_packing:.3f}. For a simple liquid that is good to about 1%."
        )
    else:
        yield _headline(result, "an approximation")
        yield f"It comes from {_METHODS.get(result.method, result.method)}."
    yield _data(result)
    if result.species:
        yield _mixture(result.species)
    if reach := _reach(result):
        yield reach
    has_pairs = result.frames is not None or result.r_max is not None
    covered = result.dim == 3 or (result.dim == 2 and has_pairs)
    if covered and not result.species and not isinstance(result, BridgeResult):
        yield "For a simple liquid of one species, --method rhnc gives the true value to about 1%."


def _data(result: EntropyResult) -> str:
    if result.frames is None:
        function = "g(r)" if result.q_max is None else "S(q)"
        errors = "" if result.stderr is not None else " It has no column of errors."
        return f"The data are a table of {function}, {_setting(result)}.{errors}"
    size = f"{_counted(result.frames, 'frame')} of {_counted(result.particles or 0, 'particle')}"
    worth = f" They are worth about {result.effective_frames:,g} independent ones."
    return f"The data are {size}, {_setting(result)}.{worth * (result.frames > 1)}"


def _reach(result: EntropyResult) -> str:
    sentences = []
    if result.r_max is not None:
        sentences.append(f"g(r) was used up to r = {result.r_max:.4g}.")
    if result.q_max is not None:
        manner = {"shells": ", averaged over shells,", "modes": ", mode by mode,"}
        used = f"S(q) was used{manner.get(result.average or '', '')}"
        sentences.append(f"{used} up to q = {result.q_max:.4g}.")
    if result.tail is not None and abs(result.tail) >= 5e-5:
        sentences.append(f"A tail of about {result.tail:.2g} lies beyond, and is not included.")
    return " ".join(sentences)


def bound_in_words(bound: Any, from_table: bool) -> Iterator[str]:
    yield _headline(bound, "an upper bound" + ", if the table is right" * from_table)
    if bound.species:
        yield _mixture(bound.species)
    potential = "a potential for each pair of types," if bound.species else "a pair potential"
    yield (
        f"It comes from a model of {bound.model_particles} particles {_setting(bound)}, with "
        f"{potential} fitted up to r = {bound.r_max:.4g}. The model's S(q) is "
        f"{bound.mismatch:.2g} (rms) from the data's."
    )
    yield (
        f"It is {bound.energy:.4f} from the energy, {bound.log_partition:+.4f} from the free "
        f"energy, {bound.size_correction:+.4f} for the model's size and "
        f"{bound.fit_correction:+.4f} for the fit. More effort could lower it by about "
        f"{max(bound.annealing_gap, 0) / 2:.2g}."
    )
