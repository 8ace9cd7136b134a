"""The pair-potential model: its sampler, its fit and its free energy."""
