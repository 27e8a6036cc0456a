"""Reads the state of the furnaces and tanks on the day from which `roll` starts the next plan."""
