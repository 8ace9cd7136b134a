"""From the rows of S(q) or g(r) to a solution."""
