"""The bound from a trajectory."""
