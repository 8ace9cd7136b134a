"""Entropy from the size of a compressed image."""
