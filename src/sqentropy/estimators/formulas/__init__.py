"""The closed formulas on measured sums, corrected for sampling bias, for any source of frames."""
