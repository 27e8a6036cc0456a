"""Reads and writes the input workbook, whose fields are those of `gdp_furnaces.case.fields`."""
