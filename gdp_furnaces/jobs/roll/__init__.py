"""Rolls the horizon forward: builds a later week's case from this week's case and its plan."""
