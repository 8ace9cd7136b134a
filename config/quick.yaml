# Table 1 and Figures 1 to 6 in the steady state, from fewer sizes, points and samples. Every state
# point is one of the reference results', so that `sqentropy compare` can check it.
name: quick
samples: 5000

# Table 1 keeps its million samples: with fewer, the copula has fewer bins than the paper's.
partitioned:
  n: [10, 20, 50]

ideal:
  n: []

shear:
  n: [20, 50]
  gamma: [0, 2, 3, 3.4, 3.6, 3.65, 3.7, 4, 6]

randorg:
  n: [20, 50]
  area_fraction: [0.1, 0.3, 0.38, 0.4, 0.41, 0.42, 0.44, 0.45, 0.6]
  samples_by_n:
    50: 10000 # the fewest for which the figures draw the copula

figure2:
  samples: 200000
