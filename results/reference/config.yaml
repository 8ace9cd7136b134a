# The config of the reference results. It writes to results/reference-run/.
name: reference-run
note: >-
  Run in three parts, series by series, with the configurations kept. The jobs up to the estimates ran
  at commit 035c85e or before. The tables and figures were made at the commit in this manifest.
samples: 100000
sweep_bound: true
keep_configurations: false
shear:
  samples_by_n: {10: 1000000, 20: 1000000, 100: 10000, 1000: 104}
randorg:
  samples_by_n: {10: 1000000, 20: 1000000}
