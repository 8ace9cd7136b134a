"""The entropy of any table of samples, not only of particles."""
