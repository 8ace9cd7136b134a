"""Rigid molecules, with potentials between their sites."""
