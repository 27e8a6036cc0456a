"""Reads a plant's data, and fits the coefficients of a case to them. `fit.py` is the place to start."""
