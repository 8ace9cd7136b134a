# The default preset. Every other config lies on top of this one. README.md explains each key.
name: default
note: null
seed: 2020
samples: null
keep_configurations: true
shard_size: null

max_steps: auto
pilot_runs: 2048

estimators: [structure_factor, green, hernando, copula, gif]
copula_max_dimensions: 100
structure:
  modes_per_particle: 10
  q_max: 30
  bin_width: 0.01

partitioned:
  n: [10, 20, 50, 100]
  samples: 1000000

ideal:
  n: [20]

shear:
  n: [10, 20, 50, 100, 1000]
  gamma: [0, 0.5, 1, 1.5, 2, 2.2, 2.4, 2.6, 2.8, 3, 3.1, 3.2, 3.3, 3.4, 3.5, 3.6, 3.65, 3.7, 3.75, 3.8, 3.9, 4, 4.25, 4.5, 5, 6]
  contact: forward
  samples_by_n:
    1000: 16

randorg:
  n: [10, 20, 50]
  area_fraction: [0.01, 0.1, 0.2, 0.3, 0.35, 0.38, 0.39, 0.4, 0.41, 0.42, 0.43, 0.44, 0.45, 0.46, 0.48, 0.49, 0.5, 0.51, 0.52, 0.55, 0.6]

figure_convention: refined
figure2:
  n: 10
  modes: 100
  samples: 1000000
bound_effort: full
sweep_bound: false

sample_sheet: null
