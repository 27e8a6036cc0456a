"""Outer approximation, the paper's algorithm, which solves one formulation with the help of no other."""
