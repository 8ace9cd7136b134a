"""The maximum-entropy model: its sampler, its fit and its free energy."""
