"""The files that the jobs of a run leave for each other."""
