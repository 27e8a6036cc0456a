"""A small workbook, and the edits that a user would make to it."""
