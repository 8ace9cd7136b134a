# The config of the reference results. It writes to results/reference-run/.
name: reference-run
samples: 100000
sweep_bound: true
keep_configurations: false
shear:
  samples_by_n: {10: 1000000, 20: 1000000, 50: 6400, 100: 1200, 1000: 24}
randorg:
  samples_by_n: {50: 10000}
