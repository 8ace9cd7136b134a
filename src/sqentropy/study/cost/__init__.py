"""What a run and its jobs take in time, memory and disk."""
