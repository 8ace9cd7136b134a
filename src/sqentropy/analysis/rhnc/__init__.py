"""`--method rhnc` on frames and on tables. Lengths here are in mean spacings."""
