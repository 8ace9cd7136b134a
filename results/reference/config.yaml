# The config of the reference results. It writes to results/reference-run/.
name: reference-run
samples: 100000
sweep_bound: true
keep_configurations: false
shear:
  samples_by_n: {10: 1000000, 20: 1000000, 100: 10000, 1000: 104}
randorg:
  samples_by_n: {10: 1000000, 20: 1000000}
