"""Writes a case as a workbook that a user can edit."""
