"""Reads a workbook or a CSV file, however it was saved, into cells, and converts their units."""
