"""The entropy of a trajectory, from one pass over its frames."""
