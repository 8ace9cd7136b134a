"""The machinery behind the models' steps: vector lanes, random numbers and plain oracles."""
