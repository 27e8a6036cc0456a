"""Applies and describes scenarios, which are named sets of changes to a case."""
