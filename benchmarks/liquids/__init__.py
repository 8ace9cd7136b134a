"""Liquids of known entropy, by code that imports nothing from sqentropy.

    python -m benchmarks.liquids list
    python -m benchmarks.liquids frames [NAME ...] [--seed 0] [--folder FOLDER]
    python -m benchmarks.liquids truth [NAME ...] [--seed 0] [--effort 1] [--record]

`frames` writes each liquid's frames, and shows that they are of a fluid. `truth` computes its
entropy again, and exits with status 1 if that is over three errors from the recorded value.

An entropy is the excess one in k_B, per atom or rigid molecule, at the size of the frames. It is
relative to the ideal mixture at the same density, whose molecules turn freely.
"""
