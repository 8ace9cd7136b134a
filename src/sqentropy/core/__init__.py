"""What every other layer needs: errors, boxes and frames, safe writes, progress and Numba."""
