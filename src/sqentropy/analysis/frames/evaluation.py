"""From the sums over all frames to a result, with its error and its warnings."""

import numpy as np
from numpy.typing import NDArray

from sqentropy.analysis.curve import Curve
from sqentropy.analysis.frames.checks.modes import check_drift
from sqentropy.analysis.frames.opening import OpenFrames
from sqentropy.analysis.frames.survey import Survey
from sqentropy.analysis.messages import not_converged
from sqentropy.analysis.result import EntropyResult
from sqentropy.analysis.tail import estimate_tail
from sqentropy.core.wording import option
from sqentropy.estimators.formulas.pair_counts import GreenFormula
from sqentropy.estimators.formulas.reading import read_formulas
from sqentropy.estimators.formulas.shells import FRAMES_FOR_MODES, StructureFormula
from sqentropy.estimators.formulas.terms import Formula, Terms


def closed_formula(frames: OpenFrames) -> EntropyResult:
    request = frames.request
    return evaluate(frames.survey, request.method, request.average, frames.watcher.bond_advice)


def evaluate(survey: Survey, method: str, average: str, bond_advice: str = "") -> EntropyResult:
    """Apply a closed formula: "structure_factor", "green" or "hernando"."""
    total, spectrum, noise = survey.blocks.total(), survey.spectrum, survey.spectrum.noise()
    frames, particles = int(total["frames"]), float(total["particles"].sum())
    if average == "auto":
        quiet = "mode_power" in total and noise.independent and frames >= FRAMES_FOR_MODES
        average = "modes" if quiet else "shells"
    formulas: dict[str, Formula] = {}
    if method != "green":
        mode_q = spectrum.first_modes.q if average == "modes" else None
        formulas["sq"] = StructureFormula(total, noise, mode_q, ring=method == "hernando")
    if survey.pairs:
        formulas["gr"] = GreenFormula(total, noise, survey.pairs.edges, survey.pairs.spacing)
    reading = read_formulas(survey.blocks, formulas, noise)
    parts, entropy = reading.parts, reading.entropy
    warnings = list(check_drift(len(survey.blocks), reading.correlation))

    kind, shown = next(iter(parts.items()))
    curve = Curve(
        kind,
        shown.grid,
        shown.values,
        shown.errors,
        shown.weights,
        _running_terms(shown, entropy),
        spectrum.first_modes.dim,
        particles / float(total["volume"]),
        survey.species.names,
        tuple((total["particles"] / particles).tolist()),
    )
    tail = r_max = None
    if survey.pairs:
        r_max, part = float(survey.pairs.edges[-1]), parts["gr"]
        beyond = estimate_tail(part.grid, part.terms, r_max, part.variances)
        # In a closed box g levels off up to 1/N away from 1, which is no tail.
        if not (beyond.converged or beyond.within_noise) and -beyond.value > frames / particles:
            warnings.append(not_converged("r_max", r_max, beyond.value, "g(r) has not settled"))
    if "sq" in parts:
        beyond = estimate_tail(shown.grid, curve.terms, survey.shells.q_max, shown.variances)
        tail = beyond.value
        if not beyond.converged:
            advice = f"raise {option('q_max')}"
            if bond_advice:
                advice = f"with bonded sites it never will, so {bond_advice}"
            elif beyond.within_noise:
                advice = f"noise could account for that, so use more frames, or {advice}"
            warnings.append(not_converged("q_max", survey.shells.q_max, tail, advice))
    return EntropyResult(
        excess_entropy=entropy,
        stderr=reading.stderr,
        method=method,
        dim=curve.dim,
        density=curve.density,
        q_max=survey.shells.q_max if "sq" in parts else None,
        r_max=r_max,
        tail=tail,
        frames=frames,
        effective_frames=round(1 / shown.noise, 1),
        particles=particles / frames,
        average=average if "sq" in parts else None,
        species=dict(zip(curve.species, curve.shares, strict=True))
        if survey.species.by_type
        else None,
        warnings=tuple(warnings),
        curve=curve,
    )


def _running_terms(shown: Terms, entropy: float) -> NDArray[np.float64]:
    """The terms, with any other part of the formula in the first, so that they sum to the whole."""
    terms = shown.terms.copy()
    terms[0] += entropy - terms.sum()
    return terms
