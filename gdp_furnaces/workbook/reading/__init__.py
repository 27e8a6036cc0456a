"""Turns a workbook's cells into a case. `reader.py` is the place to start."""
