"""Refusals of bad options, and warnings about doubtful data."""
