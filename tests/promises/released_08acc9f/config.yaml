# The config of run/, which this release wrote.
name: released
samples: 100
max_steps: 1000
pilot_runs: 32
structure: {modes_per_particle: 3, q_max: 8, bin_width: 0.25}
partitioned: {n: [4], samples: 200}
ideal: {n: []}
shear: {n: [6], gamma: [1, 6]}
randorg: {n: [5], area_fraction: [0.2]}
figure2: {n: 4, modes: 4, samples: 20000}
bound_effort: quick
sample_sheet: sheet.csv
