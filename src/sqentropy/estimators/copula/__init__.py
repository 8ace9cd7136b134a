"""Entropy by recursive copula splitting (Ariel and Louzoun, Entropy 22, 236)."""

from sqentropy.estimators.copula.entropy import (
    copula_entropies,
    copula_entropy,
    copula_values,
    fewest_samples,
)

__all__ = ["copula_entropies", "copula_entropy", "copula_values", "fewest_samples"]
