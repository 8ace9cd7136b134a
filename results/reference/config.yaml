# The config of the reference results. It writes to results/reference-run/.
name: reference-run
note: The commit named was modified only to wrap the caption of Figure 3.
samples: 10000
sweep_bound: true
keep_configurations: false
shear:
  samples_by_n: {10: 1000000, 20: 100000, 50: 3200, 100: 800, 1000: 16}
