"""Newton's step within a model's stability limits, A @ coefficients + b >= 0."""

import numpy as np
from scipy.optimize import nnls

from sqentropy.estimators.maxent.reweighting import Array


def compliance_of(hessian: Array) -> Array:
    """The inverse, but for directions in which rounding decides the curvature."""
    return np.asarray(np.linalg.pinv(hessian, rcond=1e-14, hermitian=True), dtype=float)


def supporting_force(
    gradient: Array, compliance: Array, coefficients: Array, limits: tuple[Array, Array]
) -> Array:
    """The Lagrange term that, taken from the gradient, stops the step at the limits.

    It solves Lawson and Hanson's problem of least distance, for limits that may repeat one another.
    """
    rows, allowances = limits
    excess = -(rows @ (coefficients - compliance @ gradient) + allowances)
    if excess.max() <= 0:
        return np.zeros_like(gradient)
    values, vectors = np.linalg.eigh(compliance)
    whitened = rows @ (vectors * np.sqrt(values.clip(0)))
    lengths = np.linalg.norm(whitened, axis=1) + 1e-100
    scale = (excess / lengths).max()
    system = np.column_stack([whitened, excess / scale]).T / lengths
    weights = nnls(system, np.eye(len(system))[-1], maxiter=30 * len(rows))[0]
    return weights * scale / lengths / max(1 - system[-1] @ weights, 1e-12) @ rows
