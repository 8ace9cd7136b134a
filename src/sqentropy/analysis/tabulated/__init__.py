"""The entropy from a table of S(q) or g(r)."""
