"""Refits the pressure drop, heat load and yield correlations to observations, by least squares."""
