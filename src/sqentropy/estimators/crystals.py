"""Where a liquid ends."""

# By dimension, a peak of S(q) that no simple liquid passes. Liquids freeze near 2.85 in 3D (Hansen
# and Verlet 1969) and near 5 in 2D, and glasses reach about 4. Rods reach 6 at a packing of 0.87.
CRYSTAL_PEAK = {1: 6.0, 2: 6.0, 3: 4.5}
