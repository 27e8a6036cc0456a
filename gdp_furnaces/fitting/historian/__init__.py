"""Reads a historian's export into one table for each furnace, at even steps in time."""
