"""The entropy of the reference hypernetted chain (Lado, Foiles and Ashcroft 1983).

It is Green's term, plus the ring diagrams, plus the bridge diagrams of hard cores of the size that
suits best. Lengths here are in mean spacings, so the density is 1.
"""
