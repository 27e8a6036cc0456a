"""Finds the runs in a furnace's history, and fits its coking and TMT laws to them."""
