"""The paper's own formulation: eqs. 1-60 written by hand with their big-Ms, without Pyomo.GDP."""
